"""Groups numbers, days and hours into a few labelled bins for a histogram. Empty bins are included."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise

from survey_platform.foundations.decimals import as_decimal, rounded
from survey_platform.results.figures import Numbers

_MOST_STEPS = 12
_MOST_DAYS = 45
_MOST_MONTHS = 36


def bin_numbers(numbers: Numbers) -> list[tuple[str, int]]:
    low, high = numbers.values[0][0], numbers.values[-1][0]
    are_whole = all(value.is_integer() for value, _ in numbers.values)
    if low == high:
        return [(format_number(low), numbers.total)]
    span = as_decimal(high) - as_decimal(low)
    step = _round_step(max(span / _MOST_STEPS, Decimal(1 if are_whole else "1e-6")))
    indexes = range(math.floor(as_decimal(low) / step), math.floor(as_decimal(high) / step) + 1)
    # Only the edges need decimal arithmetic. The values are sorted, so each bin is a slice of them.
    starts = [0, *(bisect_left(numbers.values, (float(index * step), 0)) for index in indexes[1:]), None]
    counts = [sum(count for _, count in numbers.values[start:end]) for start, end in pairwise(starts)]

    def label(index: int) -> str:
        start, end = index * step, (index + 1) * step
        if not are_whole:
            return f"{start:,f} to under {end:,f}"
        return f"{start:,f}" if step == 1 else f"{start:,f} to {end - 1:,f}"

    return list(zip(map(label, indexes), counts, strict=True))


def bin_days(counts: Mapping[str, int]) -> list[tuple[str, int]]:
    """Group by day, month, year, decade or century, whichever is the finest that gives few enough bins."""
    days = {date.fromisoformat(day): count for day, count in counts.items()}
    first, last = min(days), max(days)
    if (last - first).days < _MOST_DAYS:
        every = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
        return [(day.isoformat(), days.get(day, 0)) for day in every]
    months: Counter[int] = Counter()
    for day, count in days.items():
        months[day.year * 12 + day.month - 1] += count
    if max(months) - min(months) < _MOST_MONTHS:
        return [(f"{n // 12:04}-{n % 12 + 1:02}", months[n]) for n in range(min(months), max(months) + 1)]
    span = next(years for years in (1, 10, 100, 1000) if (last.year - first.year) / years < _MOST_MONTHS)
    steps: Counter[int] = Counter()
    for month, count in months.items():
        steps[month // 12 // span * span] += count
    return [(f"{year}{'s' * (span > 1)}", steps[year]) for year in range(min(steps), max(steps) + 1, span)]


def bin_hours(counts: Mapping[str, int]) -> list[tuple[str, int]]:
    return [(f"{hour:02}:00", counts.get(f"{hour:02}", 0)) for hour in range(int(min(counts)), int(max(counts)) + 1)]


def format_number(number: float | None) -> str:
    if number is None:
        return "–"
    if 0 < abs(number) < 0.1:
        return f"{rounded(number, 2 - as_decimal(number).adjusted()):.3g}"
    return f"{as_decimal(rounded(number, 2)):,.2f}".rstrip("0").rstrip(".")


def _round_step(least: Decimal) -> Decimal:
    power = Decimal(10) ** least.adjusted()
    return next((power * times).normalize() for times in (1, 2, 5, 10) if power * times >= least)
