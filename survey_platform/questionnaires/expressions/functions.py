"""The XPath functions that depend only on their arguments. Each signature sets how many arguments are allowed."""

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
    """Convert a value to an integer between `-most` and `most`, for use as an index or a count. NaN gives 0."""
    count = number(value)
    return 0 if math.isnan(count) else int(max(-most, min(most, count)))


def join(separator: Value, *values: Value) -> str:
    """Join texts, stopping once past `MAX_TEXT_LENGTH`, so that no expression can fill the memory."""
    parts, between = list(map(string, nodes(*values))), string(separator)
    lengths = accumulate(len(part) + len(between) for part in parts)
    fitting = len(list(takewhile(lambda length: length <= settings.MAX_TEXT_LENGTH, lengths)))
    return str(between.join(parts[: fitting + 1]))


def substr(text: Value, start: Value, end: Value | None = None) -> str:
    return string(text)[whole(start) : None if end is None else whole(end)]


def substring_before(text: Value, mark: Value) -> str:
    return string(text)[: max(string(text).find(string(mark)), 0)]


def substring_after(text: Value, mark: Value) -> str:
    index = string(text).find(string(mark))
    return "" if index < 0 else string(text)[index + len(string(mark)) :]


def translate(text: Value, old: Value, new: Value) -> str:
    table: dict[int, str] = {}
    for index, letter in enumerate(string(old)):
        table.setdefault(ord(letter), string(new)[index : index + 1])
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
    """Round halves towards the larger number, as XPath does, using the digits as written: 1.005 gives 1.01."""
    if not math.isfinite(number(value)) or math.isnan(number(decimals)):
        return number(value) if math.isinf(number(value)) else math.nan
    step = Decimal(1).scaleb(-whole(decimals, 300))
    return float(_EXACT.add(Decimal(repr(number(value))), step / 2).quantize(step, ROUND_FLOOR, _EXACT))


def power(base: Value, exponent: Value) -> float:
    return arithmetic.power(number(base), number(exponent))


def only_numbers(first: Value, *others: Value) -> tuple[float, ...]:
    """Return the values that are numbers, skipping empty ones. If there are none, return one NaN."""
    return tuple(amount for amount in _numbers(first, *others) if not math.isnan(amount)) or (math.nan,)


def _numbers(*values: Value) -> Iterator[float]:
    """Yield each value as a number. A matrix or a multiple choice yields its chosen values that are numbers."""
    for value in nodes(*values):
        yield from only_numbers(value.members) if isinstance(value, Selection) else [number(value)]


def _aggregate(combine: Callable[[float, float], float]) -> Callable[..., float]:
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
    return float(sum(len(node.members) if isinstance(node, Rows) else string(node) != "" for node in nodes(values)))


def _unary_math(function: Callable[[float], float]) -> Callable[[Value], float]:
    def wrapper(value: Value) -> float:
        try:
            return arithmetic.approximately(float(function(number(value))))
        except (ValueError, OverflowError):
            return math.nan

    return wrapper


def _trigonometric(function: Callable[[float], float]) -> Callable[[Value], float]:
    """Wrap a trigonometric function so that `sin(pi())` is 0. No float is exactly pi, so it would be slightly off."""
    return _unary_math(lambda angle: 0.0 if abs(result := function(angle)) < min(abs(angle), 1e3) * 1e-15 else result)


def _parse_date(value: Value, *, as_day: bool) -> date | None:
    """Convert ISO text, or a number of days since 1970, to a date or datetime."""
    if isinstance(value, str) and (found := moments.parse_iso(value.strip(SPACE))):
        return found
    return moments.day_at(number(value)) if as_day else moments.time_at(number(value))


def to_date(value: Value) -> str:
    found = _parse_date(value, as_day=True)
    return found.isoformat()[:10] if found else ""


def to_date_time(value: Value) -> str:
    found = _parse_date(value, as_day=False)
    return moments.with_time(found).isoformat(timespec="milliseconds") if found else ""


def decimal_time(value: Value) -> float:
    days = number(value)
    fraction = arithmetic.fraction_of(days)
    return days % 1 if fraction is None else arithmetic.Exact(fraction % 1)


def _format_date(found: date | None, pattern: Value) -> str:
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
    **{name: _unary_math(getattr(math, name)) for name in ("sqrt", "exp", "log", "log10", "floor")},
    **{name: _trigonometric(getattr(math, name)) for name in ("sin", "cos", "tan")},
    **{name: _unary_math(getattr(math, name)) for name in ("asin", "acos", "atan")},
    "ceiling": _unary_math(math.ceil),
    "exp10": lambda value: power(10.0, value),
    "atan2": lambda y, x: arithmetic.approximately(math.atan2(number(y), number(x))),
    "pi": lambda: math.pi,
    "count-non-empty": count_non_empty,
    "only-numbers": only_numbers,
    "min": _aggregate(lambda left, right: right if _is_less(right, left) else left),
    "max": _aggregate(lambda left, right: right if _is_less(left, right) else left),
    "sum": _aggregate(arithmetic.add),
    "date": to_date,
    "date-time": to_date_time,
    "decimal-date-time": number,
    "decimal-time": decimal_time,
    "format-date": lambda value, pattern: _format_date(_parse_date(value, as_day=True), pattern),
    "format-date-time": lambda value, pattern: _format_date(_parse_date(value, as_day=False), pattern),
}
