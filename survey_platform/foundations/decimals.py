"""Figures are worked out in decimal, as people would on paper, so that none shows the noise of binary fractions."""

from decimal import ROUND_HALF_UP, Context, Decimal

from survey_platform.foundations.numbers import without_noise

# Enough digits to add the largest float to the smallest without rounding.
EXACT = Context(prec=700, rounding=ROUND_HALF_UP)


def as_decimal(number: float) -> Decimal:
    """The number as it is written: 0.1, and not the binary fraction nearest to it."""
    return Decimal(str(number))


def rounded(number: float, places: int) -> float:
    """A half goes away from zero, so 2.675 becomes 2.68, although its float is a little less than that."""
    return float(EXACT.quantize(as_decimal(without_noise(number)), Decimal(1).scaleb(-places))) + 0.0
