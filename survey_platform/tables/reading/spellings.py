"""Parses numbers, dates and booleans as they are written in tables. Each parser returns `None` if it cannot."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache

from django.conf import settings
from django.utils import dates, translation

from survey_platform.tables.cells import Cell, as_text
from survey_platform.tables.reading import clocks
from survey_platform.tables.reading.names import loosely, words

_YES = words(
    "true|t|yes|y|1|x|on|✓|✔|sim|s|verdadeiro|oui|o|vrai|是|是的|对|真|有|sí|verdadero|vero|ja|wahr|waar|tak|да|はい|예"
)
_NO = words(
    "false|f|no|n|0|off|não|falso|non|faux|否|不|不是|错|假|无|没有|nein|falsch|nee|onwaar|nej|nie|нет|いいえ|아니요"
)
_TRUTHS = dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False)
_CLOCK = re.compile(
    r"(?:^|[\st,]+|(?<=日))(?:(?:at|às|as|à)\s+)?(上午|下午)?\s*"
    r"(\d\d?)(?:[:h](\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?=\s*[ap]\.?m))\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|gmt)?(?:([+-])(\d\d?)(?::?(\d\d))?)?$"
)
_FILLERS = {"de", "of", "the", "le", "st", "nd", "rd", "th", "er", "o", "feira", "年", "月", "日", "号"}
# A spreadsheet's day numbers for 1954 to 2119, which a date becomes when its cell loses its format.
_SERIALS = (20_000, 80_000)
_LAST_SHORT_YEAR = 49
_LONGEST = 80


def _normalised_text(cell: Cell) -> str:
    text = as_text(cell)
    # Normalising would read 10² as 102.
    if len(text) > _LONGEST or any(unicodedata.category(char) == "No" for char in text):
        return ""
    text = unicodedata.normalize("NFKC", text).strip().lower().replace("\N{MINUS SIGN}", "-")
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def parse_boolean(cell: Cell) -> bool | None:
    text = _normalised_text(cell).removesuffix(".0")
    return _TRUTHS.get(loosely(text) if text.rstrip(".!。").isalpha() else text)


def parse_number(cell: Cell, mark: str) -> int | float | None:
    """Parse a number. `mark` names the decimal separator: `point` or `comma`."""
    if isinstance(cell, int | float):
        return None if isinstance(cell, bool) else cell.real
    decimal, thousands = (",", ".") if mark == "comma" else (".", ",")
    grouped = rf"[1-9]\d{{0,2}}(?:[ '’{thousands}]\d{{3}})+|[1-9]\d?(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    match = re.fullmatch(rf"([+-]?)({grouped}|\d*)(?:[{decimal}](\d*))?(e[+-]?\d{{1,2}})?", _normalised_text(cell))
    if not match or not (match[2] or match[3]):
        return None
    whole = match[1] + (re.sub(r"\D", "", match[2]) or "0")
    return float(f"{whole}.{match[3] or 0}{match[4] or ''}") if match[3] or match[4] else int(whole)


def parse_datetime(cell: Cell, order: str, *, takes_any_zone: bool = False) -> datetime | None:
    """Parse a date with an optional time. `order` is `dmy` or `mdy`, for digits that do not begin with the year.

    With `takes_any_zone`, the abbreviation of a zone that is not known is left out.
    """
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime.combine(cell, time.min)
    if (serial := parse_number(cell, "point")) is not None and _SERIALS[0] <= serial <= _SERIALS[1]:
        return datetime.fromisoformat("1899-12-30") + timedelta(seconds=round(serial * 86400))
    text = _normalised_text(cell)
    return _parse_text(text, order) or _parse_text(clocks.in_english(text, takes_any_zone=takes_any_zone), order)


def _parse_text(text: str, order: str) -> datetime | None:
    clock = _CLOCK.search(text)
    with suppress(ValueError, OverflowError):
        if day := _parse_date(text[: clock.start()] if clock else text, order):
            return datetime.combine(day, _parse_time(clock) if clock else time.min)
    return None


def _parse_time(clock: re.Match[str]) -> time:
    chinese, hour, minute, second, fraction, half, utc, sign, hours, minutes = clock.groups()
    if chinese or half:
        hour = str(int(hour) % 12 + 12 * (chinese == "下午" or half == "p")) if int(hour) <= 12 else hour
    offset = f"{sign}{hours:0>2}:{minutes or '00'}" if sign else "Z" if utc else ""
    return time.fromisoformat(f"{hour:0>2}:{minute or '00'}:{second or '00'}.{fraction or 0}{offset}")


def _parse_date(text: str, order: str) -> date | None:
    if re.fullmatch(r"\d{8}", text):
        return date.fromisoformat(text)
    parts = [part for part in re.findall(r"\d+|[^\W\d]+", text) if part not in _FILLERS]
    numbers = [part for part in parts if part.isdecimal()]
    names = [loosely(part) for part in parts if not part.isdecimal()]
    months, weekdays = _month_and_weekday_names()
    # "mar" is March, and Tuesday in French, so a weekday is only what comes before all the rest.
    if names and names[0] in weekdays and (len(names) > 1 or len(numbers) == 3):
        del names[0]
    if len(numbers) == 2 and len(names) == 1 and names[0] in months:
        (day, year), month = numbers[:: -1 if len(numbers[0]) == 4 else 1], str(months[names[0]])
    elif len(numbers) != 3 or names:
        return None
    elif len(numbers[0]) == 4 or "年" in text:
        year, month, day = numbers
    else:
        (day, month), year = numbers[:2] if order == "dmy" else numbers[1::-1], numbers[2]
    if len(year) == 2:
        year = ("20" if int(year) <= _LAST_SHORT_YEAR else "19") + year
    return date(int(year), int(month), int(day)) if len(year) == 4 else None


@cache
def _month_and_weekday_names() -> tuple[dict[str, int], set[str]]:
    """Return the months by name, and the names of weekdays, in the site's languages and with their abbreviations."""
    months: dict[str, set[int]] = {}
    weekdays: set[str] = set()
    for language, _ in settings.LANGUAGES:
        with translation.override(language):
            for month, name in dates.MONTHS.items():
                for length in range(3, len(name) + 1):
                    months.setdefault(loosely(str(name)[:length]), set()).add(month)
            days = [*dates.WEEKDAYS.values(), *dates.WEEKDAYS_ABBR.values()]
            weekdays |= {loosely(str(day).partition("-")[0]) for day in days}
    return {name: min(found) for name, found in months.items() if len(found) == 1}, weekdays
