"""Lays out SVG charts. Horizontal measures are percentages of the width, so that text keeps its size on any screen."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from unicodedata import east_asian_width

# Each of these stands out on white and on black.
_COLOURS = ["#1b998b", "#e08a1e", "#5b7fd6", "#c2558f", "#8a9a2b", "#8e6bc7", "#d5573b", "#7d8b92"]
# Orange, grey and teal: a scale's low end, middle and high end.
_LOW, _MIDDLE, _HIGH = (200, 80, 20), (200, 200, 195), (10, 120, 110)
_ROW = 40
_BAR = 14
_PLOT = 130
_LONGEST_LABEL = 48


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    # The empty track behind a bar has no colour, and gets the page's own grey.
    colour: str = _COLOURS[0]
    title: str = ""


@dataclass(frozen=True)
class Caption:
    x: float
    y: float
    text: str
    anchor: str = "start"


@dataclass
class Chart:
    height: float
    boxes: list[Box] = field(default_factory=list)
    captions: list[Caption] = field(default_factory=list)
    # Pairs of a colour and the name that it stands for.
    legend: list[tuple[str, str]] = field(default_factory=list)


def _shorten_label(label: str) -> str:
    """Shorten a label to fit. A wide character, as in Chinese, counts as two letters."""
    widths = accumulate(2 if east_asian_width(character) in "WF" else 1 for character in label[: _LONGEST_LABEL + 1])
    fitting = sum(width <= _LONGEST_LABEL for width in widths)
    return label if fitting == len(label) else label[: fitting - 1] + "…"


def _colours(count: int, *, is_scale: bool) -> list[str]:
    """Return distinct colours. For a scale, or if there are too few fixed colours, they form a gradient."""
    if count <= (1 if is_scale else len(_COLOURS)):
        return _COLOURS[:count]

    def shade(position: float) -> str:
        end = _LOW if position < 0 else _HIGH
        mixed = (round(middle + (far - middle) * abs(position)) for middle, far in zip(_MIDDLE, end, strict=True))
        return f"#{bytes(mixed).hex()}"

    return [shade(2 * index / (count - 1) - 1) for index in range(count)]


def _add_row(chart: Chart, index: int, label: str, figure: str) -> float:
    """Add a bar's captions and its empty track to the chart, and return the bar's top."""
    top = index * _ROW + 20
    chart.captions += [Caption(0, top - 6, _shorten_label(label)), Caption(100, top - 6, figure, "end")]
    chart.boxes.append(Box(0, top, 100, _BAR, colour=""))
    return top


def bars(rows: Sequence[tuple[str, float, str]]) -> Chart:
    """Return a horizontal bar chart. Each row is a label, a length from 0 to 1, and the figure to print."""
    chart = Chart(len(rows) * _ROW)
    for index, (label, length, figure) in enumerate(rows):
        top = _add_row(chart, index, label, figure)
        chart.boxes.append(Box(0, top, 100 * length, _BAR, title=f"{label}: {figure}"))
    return chart


def stacks(names: Sequence[str], rows: Sequence[tuple[str, Sequence[int]]], *, is_scale: bool = False) -> Chart:
    """Return a stacked bar chart. Each row is a label and a count for each of `names`, drawn as shares of their sum."""
    chart = Chart(len(rows) * _ROW, legend=list(zip(_colours(len(names), is_scale=is_scale), names, strict=True)))
    for index, (label, counts) in enumerate(rows):
        top, left, total = _add_row(chart, index, label, f"{sum(counts):,}"), 0.0, sum(counts)
        for (colour, name), count in zip(chart.legend, counts, strict=True):
            if count:
                chart.boxes.append(Box(left, top, 100 * count / total, _BAR, colour, f"{name}: {count:,}"))
                left += 100 * count / total
    return chart


def columns(rows: Sequence[tuple[str, int]]) -> Chart:
    """Return a column chart. If the captions do not all fit, only the highest count and the end labels are shown."""
    base, highest = _PLOT + 18, max(1, *(count for _, count in rows))
    chart, step = Chart(base + 20, [Box(0, base, 100, 1, colour="")]), 100 / len(rows)
    width = min(step * 0.8, 12)
    fit_labels = sum(len(label) + 2 for label, _ in rows) <= 60
    fit_counts = len(rows) * (len(f"{highest:,}") + 1) <= 48
    peak = max(range(len(rows)), key=lambda index: rows[index][1])
    for index, (label, count) in enumerate(rows):
        middle, height = step * (index + 0.5), _PLOT * count / highest
        chart.boxes.append(Box(middle - width / 2, base - height, width, height, title=f"{label}: {count:,}"))
        if count and (fit_counts or index == peak):
            chart.captions.append(Caption(middle, base - height - 5, f"{count:,}", "middle"))
        if fit_labels:
            chart.captions.append(Caption(middle, base + 16, label, "middle"))
    if not fit_labels:
        chart.captions += [Caption(0, base + 16, rows[0][0]), Caption(100, base + 16, rows[-1][0], "end")]
    return chart
