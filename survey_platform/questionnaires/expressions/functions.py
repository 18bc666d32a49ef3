"""The functions that need nothing but their arguments. A function's signature says how many it takes."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import ROUND_FLOOR, Context, Decimal
from itertools import accumulate, takewhile

from django.conf import settings
from django.utils import dates, timezone

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.expressions.casts import (
    EPOCH,
    SPACE,
    Value,
    boolean,
    members,
    moment,
    nodes,
    number,
    string,
    words,
)

_EXACT = Context(prec=700)


def whole(value: Value, most: int = 10**9) -> int:
    """For an index or a count."""
    count = number(value)
    return 0 if math.isnan(count) else int(max(-most, min(most, count)))


def join(separator: Value, *values: Value) -> str:
    """Stops once it has passed the limit on text, so that no expression can fill the memory."""
    parts, between = list(map(string, nodes(*values))), string(separator)
    lengths = accumulate(len(part) + len(between) for part in parts)
    fitting = len(list(takewhile(lambda length: length <= settings.MAX_TEXT_LENGTH, lengths)))
    return str(between.join(parts[: fitting + 1]))


def substr(text: Value, start: Value, end: Value | None = None) -> str:
    return string(text)[whole(start) : None if end is None else whole(end)]


def substring_before(text: Value, mark: Value) -> str:
    return string(text)[: max(string(text).find(string(mark)), 0)]


def substring_after(text: Value, mark: Value) -> str:
    place = string(text).find(string(mark))
    return "" if place < 0 else string(text)[place + len(string(mark)) :]


def translate(text: Value, old: Value, new: Value) -> str:
    table: dict[int, str] = {}
    for place, letter in enumerate(string(old)):
        table.setdefault(ord(letter), string(new)[place : place + 1])
    return string(text).translate(table)


def regex(text: Value, pattern: Value) -> bool:
    try:
        return patterns.matches(string(pattern), string(text))
    except patterns.BadPattern:
        return False


def selected_at(chosen: Value, index: Value) -> str:
    return members(chosen)[whole(index)] if 0 <= number(index) < len(members(chosen)) else ""


def truncate(value: Value) -> float:
    return math.modf(number(value))[1]


def round_half_up(value: Value, decimals: Value = 0.0) -> float:
    """Towards the larger number, as XPath does, and on the digits as written: 1.005 gives 1.01."""
    if not math.isfinite(number(value)) or math.isnan(number(decimals)):
        return number(value) if math.isinf(number(value)) else math.nan
    step = Decimal(1).scaleb(-whole(decimals, 300))
    return float(_EXACT.add(Decimal(repr(number(value))), step / 2).quantize(step, ROUND_FLOOR, _EXACT))


def power(base: Value, exponent: Value) -> float:
    x, y = number(base), number(exponent)
    try:
        return math.pow(x, y)
    except (OverflowError, ValueError):
        if x < 0 and not y.is_integer():
            return math.nan
        return math.copysign(math.inf, x) if y % 2 == 1 else math.inf


def _of_numbers(combine: Callable[[list[float]], float]) -> Callable[..., float]:
    def function(first: Value, *others: Value) -> float:
        numbers = list(map(number, nodes(first, *others)))
        return math.nan if any(map(math.isnan, numbers)) else combine(numbers)

    return function


def _of_number(function: Callable[[float], float]) -> Callable[[Value], float]:
    def total(value: Value) -> float:
        try:
            return float(function(number(value)))
        except (ValueError, OverflowError):
            return math.nan

    return total


def _when(value: Value, *, as_day: bool) -> date | None:
    """From ISO text, or from days since 1970."""
    if isinstance(value, str) and (found := moment(value.strip(SPACE))):
        return found
    with suppress(ValueError, OverflowError):
        days = number(value)
        if as_day:
            return EPOCH.date() + timedelta(days=math.floor(days))
        return timezone.make_aware(EPOCH + timedelta(milliseconds=round(days * 86_400_000)))
    return None


def _with_time(day: date) -> datetime:
    return day if isinstance(day, datetime) else timezone.make_aware(datetime.combine(day, time.min))


def to_date(value: Value) -> str:
    found = _when(value, as_day=True)
    return found.isoformat()[:10] if found else ""


def to_date_time(value: Value) -> str:
    found = _when(value, as_day=False)
    return _with_time(found).isoformat(timespec="milliseconds") if found else ""


def _formatted(found: date | None, pattern: Value) -> str:
    if found is None:
        return ""
    at = _with_time(found)
    parts = {
        "Y": f"{at.year:04}",
        "y": f"{at.year % 100:02}",
        "m": f"{at.month:02}",
        "n": at.month,
        "b": dates.MONTHS_3[at.month].title(),
        "d": f"{at.day:02}",
        "e": at.day,
        "a": dates.WEEKDAYS_ABBR[at.weekday()],
        "H": f"{at.hour:02}",
        "h": at.hour,
        "M": f"{at.minute:02}",
        "S": f"{at.second:02}",
        "3": f"{at.microsecond // 1000:03}",
    }
    return re.sub("%(.)", lambda code: str(parts.get(code[1], code[0])), string(pattern))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "true": lambda: True,
    "false": lambda: False,
    "not": lambda value: not boolean(value),
    "boolean": boolean,
    "boolean-from-string": lambda value: string(value) in ("true", "1"),
    "selected": lambda chosen, value: string(value).strip(SPACE) in members(chosen),
    "selected-at": selected_at,
    "count-selected": lambda chosen: float(len(members(chosen))),
    "string": lambda value: str(string(value)),
    "concat": lambda first, *others: join("", first, *others),
    "join": join,
    "substr": substr,
    "substring-before": substring_before,
    "substring-after": substring_after,
    "string-length": lambda text: float(len(string(text))),
    "normalize-space": lambda text: " ".join(words(string(text))),
    "translate": translate,
    "contains": lambda text, part: string(part) in string(text),
    "starts-with": lambda text, part: string(text).startswith(string(part)),
    "ends-with": lambda text, part: string(text).endswith(string(part)),
    "regex": regex,
    "number": number,
    "int": truncate,
    "round": round_half_up,
    "abs": lambda value: abs(number(value)),
    "pow": power,
    "sqrt": lambda value: math.sqrt(number(value)) if number(value) >= 0 else math.nan,
    **{name: _of_number(getattr(math, name)) for name in ("exp", "log", "log10", "floor")},
    **{name: _of_number(getattr(math, name)) for name in ("sin", "cos", "tan", "asin", "acos", "atan")},
    "ceiling": _of_number(math.ceil),
    "exp10": lambda value: power(10.0, value),
    "atan2": lambda y, x: math.atan2(number(y), number(x)),
    "pi": lambda: math.pi,
    "count-non-empty": lambda values: float(sum(string(each) != "" for each in nodes(values))),
    "min": _of_numbers(min),
    "max": _of_numbers(max),
    "sum": _of_numbers(sum),
    "date": to_date,
    "date-time": to_date_time,
    "decimal-date-time": number,
    "decimal-time": lambda value: number(value) % 1,
    "format-date": lambda value, pattern: _formatted(_when(value, as_day=True), pattern),
    "format-date-time": lambda value, pattern: _formatted(_when(value, as_day=False), pattern),
}
