"""Figures as Markdown."""

from collections.abc import Iterable, Sequence
from statistics import median


class Mismatch(Exception):
    """The site refused a request, or did not store or count what it should have. No figure would mean anything."""


def table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [heads, ["---"] * len(heads), *rows])


def spread(values: Sequence[float], form: str) -> str:
    """The median, then the least and the greatest."""
    return f"{median(values):{form}} ({min(values):{form}} to {max(values):{form}})"


def ratios(these: Sequence[float], those: Sequence[float]) -> list[float]:
    """Round by round, so that a change in the machine's speed cancels."""
    return [this / that for this, that in zip(these, those, strict=True)]


def verdict(target: str, is_met: bool) -> str:
    return f"{target}: {'met' if is_met else '**missed**'}"
