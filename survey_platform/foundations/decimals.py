"""Decimal arithmetic for statistics, so that results do not show the errors of binary floating point."""

from decimal import ROUND_HALF_UP, Context, Decimal

from survey_platform.foundations.numbers import without_noise

# Enough digits to add the largest float to the smallest without rounding.
EXACT = Context(prec=700, rounding=ROUND_HALF_UP)


def as_decimal(number: float) -> Decimal:
    """Return the number as it is written: 0.1, and not the binary fraction nearest to it."""
    return Decimal(str(number))


def rounded(number: float, places: int) -> float:
    """Round half away from zero, so that 2.675 becomes 2.68 although its float is a little less than 2.675."""
    return float(EXACT.quantize(as_decimal(without_noise(number)), Decimal(1).scaleb(-places))) + 0.0
