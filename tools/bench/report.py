"""Formats the benchmark's figures as Markdown."""

from collections.abc import Iterable, Sequence
from statistics import median


class Mismatch(Exception):
    """The site refused a request, or did not store or count what it should have. No figure would mean anything."""


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [headers, ["---"] * len(headers), *rows])


def spread(values: Sequence[float], spec: str) -> str:
    """Format the median, with the minimum and maximum in brackets."""
    return f"{median(values):{spec}} ({min(values):{spec}} to {max(values):{spec}})"


def ratios(numerators: Sequence[float], denominators: Sequence[float]) -> list[float]:
    """Divide round by round, so that a change in the machine's speed cancels out."""
    return [top / bottom for top, bottom in zip(numerators, denominators, strict=True)]


def verdict(target: str, is_met: bool) -> str:
    return f"{target}: {'met' if is_met else '**missed**'}"
