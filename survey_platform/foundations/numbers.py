"""Removes the errors that binary floating point adds to calculations with decimal numbers."""

import math
from decimal import Decimal
from typing import TypeVar

Number = TypeVar("Number", int, float)

# A float holds any decimal of this many significant digits exactly as it was typed.
_EXACT_DIGITS = 15
# Pairs of (precision, most digits): if rounding to the precision leaves at most that many digits, the rest was noise.
# Subtracting close numbers moves the noise into earlier digits. The earlier it begins, the longer the run must be.
_ROUNDINGS = ((15, 14), (14, 10), (13, 8), (12, 6), (11, 5), (10, 4), (9, 3), (8, 2))
# A huge number has few decimals, and its first three are taken as meant.
_LARGEST_NOISE = 0.0005


def without_noise(number: Number) -> Number:
    """Remove rounding noise from a number that may be typed or calculated: 0.8999999999999999 becomes 0.9.

    These are never changed: a whole number, a number of up to 15 significant digits, and a longer one that is not
    next to a short one, such as 3.141592653589793. An answer that is known to be typed has no noise to remove.
    """
    is_short = len(str(number)) <= _EXACT_DIGITS or _digits(number) <= _EXACT_DIGITS  # The first test is quicker.
    return number if is_short else result_without_noise(number)


def number_in(text: str) -> float:
    """Read a number without its noise. Results do this for every distinct answer, so a short one is not examined."""
    return float(text) if len(text) <= _EXACT_DIGITS else without_noise(float(text))


def result_without_noise(number: Number) -> Number:
    """Remove noise from a number known to be calculated. It is bolder, and turns 4.13000000000001 into 4.13."""
    if isinstance(number, int) or not math.isfinite(number) or number.is_integer() or (digits := _digits(number)) < 13:
        return number
    # What is left of 0.1 + 0.2 - 0.3 is a few last bits of its terms: a tiny number with a small numerator.
    if abs(number) < 1e-10 and abs(number.as_integer_ratio()[0]) < 256:
        return 0.0
    for precision, most_digits in _ROUNDINGS:
        rounded = float(f"{number:.{precision}g}")
        if _digits(rounded) <= min(most_digits, digits - 3) and abs(rounded - number) < _LARGEST_NOISE:
            return rounded
    return number


def _digits(number: float) -> int:
    return len(Decimal(str(number)).normalize().as_tuple().digits)
