"""Parses and formats dates for a locale. The calendar is always the Gregorian one."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

from survey_platform.foundations import locales

if TYPE_CHECKING:
    from babel import Locale

ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)(?:t.+)?")

# Words that people add to a date, besides those of the locale's own patterns.
_FILLERS = frozenset({"de", "of", "the", "st", "nd", "rd", "th", "er", "o", "年", "月", "日", "号"})
# In these languages, such a year is far more likely to belong to another calendar.
_HIJRI, _BUDDHIST = range(1200, 1600), range(2400, 2700)
_OTHER_CALENDARS = {"ar": _HIJRI, "fa": _HIJRI, "ps": _HIJRI, "th": _BUDDHIST, "lo": _BUDDHIST}

Day = tuple[int, int, int]


def layout(locale: "Locale") -> tuple[str, str]:
    """Return the order of a date's parts, such as `dmy`, and the separator between them."""
    if _is_plain_english(locale):
        return "ymd", "-"
    pattern = re.sub(r"'[^']*'", "", locale.date_formats["short"].pattern).lower()
    mark = re.search(r"[./-]", pattern)
    return "".join(sorted("ymd", key=pattern.find)), mark[0] if mark else "/"


def readings(text: str, candidates: "Sequence[Locale]") -> list[Day]:
    """Return each (year, month, day) that a normalized text may mean, even if no such date exists.

    The first locale decides the order of the parts. The month may be named in any of them, or in English.
    """
    if iso := ISO.fullmatch(text):
        return [(int(iso[1]), int(iso[2]), int(iso[3]))]
    if ":" in text:
        return []
    numbers, words = re.findall(r"\d+", text), _words(text)
    if not words:
        found = _numeric_readings(numbers, candidates[0])
    else:
        tried = (_worded_readings(numbers, words, locale, candidates[0]) for locale in (*candidates, locales.english()))
        found = next(filter(None, tried), [])
    return [day for day in found if day[0] not in _OTHER_CALENDARS.get(candidates[0].language, ())]


def to_date(day: Day) -> date | None:
    try:
        return date(*day)
    except (ValueError, OverflowError):
        return None


def write(day: date, locale: "Locale") -> str:
    """Format a date with leading zeros, in the form that a respondent is asked to type."""
    order, mark = layout(locale)
    parts = {"y": f"{day.year:04}", "m": f"{day.month:02}", "d": f"{day.day:02}"}
    if day.year in _OTHER_CALENDARS.get(locale.language, ()):
        return day.isoformat()
    return locales.in_own_digits(mark.join(parts[part] for part in order), locale)


def show(day: date, locale: "Locale") -> str:
    """Format a date for a sentence: the short form with a full year, or with the month's name if that is ambiguous."""
    from babel.dates import format_date

    pattern = "medium" if _is_plain_english(locale) else re.sub("y+", "yyyy", locale.date_formats["short"].pattern)
    return locales.in_own_digits(format_date(day, pattern, locale), locale)


def _is_plain_english(locale: "Locale") -> bool:
    """Return whether this is `en` with no country. CLDR treats it as American, but its users write both date orders."""
    return locale.language == "en" and not locale.territory


def _numeric_readings(numbers: list[str], locale: "Locale") -> list[Day]:
    if len(numbers) != 3:
        return []
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return [(first, second, third)]
    if len(numbers[2]) != 4:
        return []
    orders = {"dmy": (third, second, first), "mdy": (third, first, second)}
    order = layout(locale)[0]
    return [orders[order]] if order in orders else sorted(set(orders.values()))


def _worded_readings(numbers: list[str], words: list[str], language: "Locale", ordering: "Locale") -> list[Day]:
    fillers, months = _vocabulary(language)
    name = " ".join(word for word in words if word not in fillers)
    if not name:
        return _numeric_readings(numbers, ordering)
    if len(numbers) != 2:
        return []
    day, year = sorted(numbers, key=len)
    found = {month for known, month in months if known == name}
    if not found and len(name) >= 3:
        found = {month for known, month in months if _unaccented(known).startswith(_unaccented(name))}
    return [(int(year), found.pop(), int(day))] if len(found) == 1 and len(year) == 4 else []


@lru_cache(locales.MOST_KEPT)
def _vocabulary(locale: "Locale") -> tuple[frozenset[str], frozenset[tuple[str, int]]]:
    """Return the filler words to ignore in a date, and each month's names, both standalone and inflected."""
    from babel.dates import format_date

    spellings = [
        [_words(locales.normalize_input(format_date(date(2001, month, 15), form, locale))) for month in range(1, 13)]
        for form in ("short", "medium", "long", "MMM", "MMMM", "LLL", "LLLL")
    ]
    names = {" ".join(words) for year in spellings[3:] for words in year if year.count(words) == 1}
    in_every_month = (set(year[0]).intersection(*year) for year in spellings)
    fillers = (_FILLERS - names).union(*in_every_month)
    return fillers, frozenset(
        (" ".join(word for word in words if word not in fillers), month)
        for year in spellings
        for month, words in enumerate(year, 1)
    )


def _words(text: str) -> list[str]:
    """Split a text into runs of letters. The `\\w` of `re` would split at each vowel sign of an Indian script."""
    runs = groupby(text, lambda character: unicodedata.category(character)[0] in "LM")
    return ["".join(run) for is_word, run in runs if is_word]


def _unaccented(text: str) -> str:
    return re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
