"""Arithmetic on the decimal numbers that people wrote, so that 0.1 + 0.2 is 0.3 and 1 div 3 * 3 is 1.

Every number is a float, and floats are compared. A result also remembers the fraction that it stands for, so that no
rounding error passes from one step to the next. Where there is no such fraction, as for a root, noise is rounded off.
"""

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from survey_platform.foundations.numbers import result_without_noise

# A float holds any decimal of this many significant digits as it was written.
_WRITTEN_DIGITS = 15
# An approximation that is next to a decimal of at most this many digits is taken to be that decimal.
_SHORT_DIGITS = 11
# A longer fraction becomes an approximation, so that no expression can fill the memory.
_MOST_BITS = 400


class Exact(float):
    """The float that is nearest to `fraction`.

    A date and time is its days since 1970 on the local clock. Its `offset` is how far that clock is ahead of UTC, in
    the same unit, and makes the time between two of them right across a change of clocks.
    """

    fraction: Fraction
    offset: Fraction | None

    def __new__(cls, fraction: Fraction, offset: Fraction | None = None) -> "Exact":
        number = super().__new__(cls, fraction)
        number.fraction, number.offset = fraction, offset
        return number


class Approximate(float):
    """A result whose exact fraction is not known."""


def approximately(number: float) -> float:
    """Round off floating-point noise, as in 0.30000000000000004. A result such as the root of 2 keeps its digits."""
    rounded = result_without_noise(float(number))
    return rounded if _significant_digits(rounded) <= _SHORT_DIGITS else Approximate(number)


def fraction_of(number: float) -> Fraction | None:
    """Return the exact fraction that a number stands for, or `None` if it is only an approximation."""
    if isinstance(number, Exact):
        return number.fraction
    if not math.isfinite(number):
        return None
    if number.is_integer() and abs(number) <= 2**53:
        return Fraction(int(number))
    is_written = not isinstance(number, Approximate) and _significant_digits(number) <= _WRITTEN_DIGITS
    return Fraction(repr(number)) if is_written else None


def offset_of(number: float) -> Fraction | None:
    return number.offset if isinstance(number, Exact) else None


def comparable(left: float, right: float) -> tuple[float, float]:
    """Return two numbers ready to compare. Two datetimes are adjusted for their UTC offsets; others are unchanged."""
    if offset_of(left) is None or offset_of(right) is None:
        return left, right
    return subtract(left, right), 0.0


def add(left: float, right: float) -> float:
    offsets = [offset for offset in map(offset_of, (left, right)) if offset is not None]
    return _calculate(operator.add, left, right, sum(offsets, Fraction()) if offsets else None)


def subtract(left: float, right: float) -> float:
    if isinstance(left, Exact) and isinstance(right, Exact) and left.offset is not None and right.offset is not None:
        return _from_fraction((left.fraction - left.offset) - (right.fraction - right.offset))
    # A datetime minus a duration keeps its offset. Minus a number as large as a date, it is a time, and has none.
    return _calculate(operator.sub, left, right, offset_of(left) if abs(right) < abs(left) / 2 else None)


def negate(number: float) -> float:
    if isinstance(number, Exact):
        return Exact(-number.fraction) if number else -0.0
    return type(number)(-number)


def multiply(left: float, right: float) -> float:
    if offset_of(left) is None:
        left, right = right, left
    offset, factor = offset_of(left), fraction_of(right)
    return _calculate(operator.mul, left, right, offset * factor if offset is not None and factor else None)


def divide(left: float, right: float) -> float:
    if not right:
        return math.copysign(math.inf, left) * math.copysign(1, right) if left and not math.isnan(left) else math.nan
    offset, divisor = offset_of(left), fraction_of(right)
    return _calculate(operator.truediv, left, right, offset / divisor if offset is not None and divisor else None)


def remainder(left: float, right: float) -> float:
    """Return `left mod right`, which has the sign of `left`."""
    if not right or math.isnan(right) or not math.isfinite(left):
        return math.nan
    quotient = divide(left, right)
    if isinstance(quotient, Exact):
        return _calculate(operator.sub, left, multiply(right, Exact(Fraction(math.trunc(quotient.fraction)))))
    return 0.0 if quotient.is_integer() and 0 < abs(quotient) < 1e11 else approximately(math.fmod(left, right))


def power(base: float, exponent: float) -> float:
    fraction = fraction_of(base)
    if fraction and exponent.is_integer() and abs(exponent) * _bit_length(fraction) <= _MOST_BITS:
        return Exact(fraction ** int(exponent))
    try:
        return approximately(math.pow(base, exponent))
    except (OverflowError, ValueError):
        if base < 0 and not exponent.is_integer():
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _calculate(
    operation: Callable[[Any, Any], Any], left: float, right: float, offset: Fraction | None = None
) -> float:
    first, second = fraction_of(left), fraction_of(right)
    if first is None or second is None:
        return approximately(operation(left, right))
    return _from_fraction(operation(first, second), offset)


def _from_fraction(fraction: Fraction, offset: Fraction | None = None) -> float:
    if _bit_length(fraction) <= _MOST_BITS:
        return Exact(fraction, offset if offset is not None and _bit_length(offset) <= _MOST_BITS else None)
    try:
        return Approximate(fraction)
    except OverflowError:
        return math.inf if fraction > 0 else -math.inf


def _significant_digits(number: float) -> int:
    return len(Decimal(repr(number)).normalize().as_tuple().digits)


def _bit_length(fraction: Fraction) -> int:
    return max(fraction.numerator.bit_length(), fraction.denominator.bit_length())
