"""Rewrites times of day and time zones from other languages into an English form that can be parsed."""

import re
import unicodedata
from functools import cache

from survey_platform.foundations import locales

_LANGUAGES = "en es pt pt-PT ca ar he el tr vi sv fi cs hu lt lv sl sq ms th zh ja ko"
# Words for a.m. and p.m. from older releases of the CLDR locale data, with which files are still written.
_OLDER_AM_PM_WORDS = {"vorm": "am", "nachm": "pm", "dop": "am", "odp": "pm", "ap": "am", "ip": "pm"}
# The abbreviations that Google Forms writes in place of an offset. IST is left out, since three zones use it.
_ZONES = {
    "-10": "hst",
    "-9": "akst hdt",
    "-8": "pst akdt",
    "-7": "mst pdt",
    "-6": "cst mdt",
    "-5": "est cdt",
    "-4": "ast edt",
    "-3:30": "nst",
    "-3": "adt brt art",
    "-2:30": "ndt",
    "-2": "brst",
    "+0": "wet wez",
    "+1": "cet mez west wesz bst wat seč",
    "+2": "cest mesz eet oez sast cat selč",
    "+3": "eest oesz msk eat",
    "+7": "wib",
    "+8": "awst sgt hkt myt wita",
    "+9": "jst kst wit",
    "+9:30": "acst",
    "+10": "aest",
    "+10:30": "acdt",
    "+11": "aedt",
    "+12": "nzst",
    "+13": "nzdt",
}
_OFFSETS = {name: offset for offset, names in _ZONES.items() for name in names.split()}
_TIME = re.compile(
    r"(?P<day>.*\d\.?),?\s+(?P<before>\D*?)(?P<time>\d\d?[:.]\d\d(?:[:.]\d\d)?)(?P<after>\D*?)"
    r"(?:(?:gmt|utc|غرينتش)(?P<offset>[+-][\d:.]+)?)?"
)


def in_english(text: str, *, takes_any_zone: bool) -> str:
    """Rewrite lower-case text such as `2021/04/17 5:10:41 nachm. mesz` as `2021/04/17 5:10:41 pm +2`."""
    match = _TIME.fullmatch("".join(character for character in text if unicodedata.category(character) != "Cf"))
    if not match:
        return text
    zone = f"gmt{match['offset'] or ''}".replace(".", ":") if match.end("after") < match.end() else ""
    words = f"{match['before']} {match['after']}".replace("kl.", "").replace("klo", "").split()
    if not zone and words and words[-1] in _OFFSETS:
        zone = _OFFSETS[words.pop()]
    elif not zone and words and takes_any_zone and _letters("".join(words)) not in _am_pm_words():
        words.pop()
    half = _am_pm_words().get(_letters("".join(words)))
    if words and not half:
        return text
    return f"{match['day']} {match['time'].replace('.', ':')} {half or ''} {zone}".strip()


def _letters(text: str) -> str:
    return re.sub(r"[\s.]", "", unicodedata.normalize("NFKC", text).lower())


@cache
def _am_pm_words() -> dict[str, str]:
    """Map each language's words for before and after noon to `am` and `pm`."""
    from babel.dates import get_period_names

    halves = dict(_OLDER_AM_PM_WORDS)
    for language in _LANGUAGES.split():
        locale = locales.find(language)
        for width in ("abbreviated", "wide"):
            names = get_period_names(width, "format", locale)
            halves |= {_letters(names[half]): half for half in ("am", "pm") if half in names}
    return halves
