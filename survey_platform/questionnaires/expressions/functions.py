"""The functions that need nothing but their arguments. A function's signature says how many it takes."""

import math
from collections.abc import Callable, Iterator
from datetime import date
from decimal import ROUND_FLOOR, Context, Decimal
from functools import reduce
from itertools import accumulate, takewhile

from django.conf import settings

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.expressions import arithmetic, moments
from survey_platform.questionnaires.expressions.casts import (
    SPACE,
    Rows,
    Selection,
    Value,
    boolean,
    members,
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
    return arithmetic.power(number(base), number(exponent))


def only_numbers(first: Value, *others: Value) -> tuple[float, ...]:
    """Leaves out what is empty or no number. If nothing is left, it gives one NaN."""
    return tuple(each for each in _numbers(first, *others) if not math.isnan(each)) or (math.nan,)


def _numbers(*values: Value) -> Iterator[float]:
    """A matrix or a multiple choice gives those of its chosen values that are numbers."""
    for value in nodes(*values):
        yield from only_numbers(value.members) if isinstance(value, Selection) else [number(value)]


def _of_numbers(combine: Callable[[float, float], float]) -> Callable[..., float]:
    def function(first: Value, *others: Value) -> float:
        numbers = list(_numbers(first, *others))
        return math.nan if any(map(math.isnan, numbers)) else reduce(combine, numbers)

    return function


def _is_less(left: float, right: float) -> bool:
    left, right = arithmetic.comparable(left, right)
    return left < right


def absolute(value: Value) -> float:
    amount = number(value)
    return arithmetic.negate(amount) if amount < 0 else amount


def count_non_empty(values: Value) -> float:
    return float(sum(len(each.members) if isinstance(each, Rows) else string(each) != "" for each in nodes(values)))


def _of_number(function: Callable[[float], float]) -> Callable[[Value], float]:
    def total(value: Value) -> float:
        try:
            return arithmetic.approximately(float(function(number(value))))
        except (ValueError, OverflowError):
            return math.nan

    return total


def _of_angle(function: Callable[[float], float]) -> Callable[[Value], float]:
    """No float is exactly pi, so `sin(pi())` comes out as a tiny number where it should be 0."""
    return _of_number(lambda angle: 0.0 if abs(result := function(angle)) < min(abs(angle), 1e3) * 1e-15 else result)


def _when(value: Value, *, as_day: bool) -> date | None:
    """From ISO text, or from days since 1970."""
    if isinstance(value, str) and (found := moments.parse_iso(value.strip(SPACE))):
        return found
    return moments.day_at(number(value)) if as_day else moments.time_at(number(value))


def to_date(value: Value) -> str:
    found = _when(value, as_day=True)
    return found.isoformat()[:10] if found else ""


def to_date_time(value: Value) -> str:
    found = _when(value, as_day=False)
    return moments.with_time(found).isoformat(timespec="milliseconds") if found else ""


def decimal_time(value: Value) -> float:
    days = number(value)
    fraction = arithmetic.fraction_of(days)
    return days % 1 if fraction is None else arithmetic.Exact(fraction % 1)


def _formatted(found: date | None, pattern: Value) -> str:
    return moments.formatted(found, string(pattern)) if found else ""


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
    "abs": absolute,
    "pow": power,
    **{name: _of_number(getattr(math, name)) for name in ("sqrt", "exp", "log", "log10", "floor")},
    **{name: _of_angle(getattr(math, name)) for name in ("sin", "cos", "tan")},
    **{name: _of_number(getattr(math, name)) for name in ("asin", "acos", "atan")},
    "ceiling": _of_number(math.ceil),
    "exp10": lambda value: power(10.0, value),
    "atan2": lambda y, x: arithmetic.approximately(math.atan2(number(y), number(x))),
    "pi": lambda: math.pi,
    "count-non-empty": count_non_empty,
    "only-numbers": only_numbers,
    "min": _of_numbers(lambda left, right: right if _is_less(right, left) else left),
    "max": _of_numbers(lambda left, right: right if _is_less(left, right) else left),
    "sum": _of_numbers(arithmetic.add),
    "date": to_date,
    "date-time": to_date_time,
    "decimal-date-time": number,
    "decimal-time": decimal_time,
    "format-date": lambda value, pattern: _formatted(_when(value, as_day=True), pattern),
    "format-date-time": lambda value, pattern: _formatted(_when(value, as_day=False), pattern),
}
