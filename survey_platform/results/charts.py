"""The geometry of charts. Across, it is in percent of the width, so that text keeps its size on any screen."""

from collections.abc import Sequence
from dataclasses import dataclass, field

SERIES = 8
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
    series: str = "0"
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
    # Each series with its name.
    legend: list[tuple[str, str]] = field(default_factory=list)


def _cut(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def _row(chart: Chart, place: int, label: str, figure: str) -> float:
    """Draws a bar's captions and its empty track, and gives the bar's top."""
    top = place * _ROW + 20
    chart.captions += [Caption(0, top - 6, _cut(label)), Caption(100, top - 6, figure, "end")]
    chart.boxes.append(Box(0, top, 100, _BAR, "track"))
    return top


def bars(rows: Sequence[tuple[str, float, str]]) -> Chart:
    """Each row is a label, a length from 0 to 1, and its figure."""
    chart = Chart(len(rows) * _ROW)
    for place, (label, length, figure) in enumerate(rows):
        top = _row(chart, place, label, figure)
        chart.boxes.append(Box(0, top, 100 * length, _BAR, title=f"{label}: {figure}"))
    return chart


def stacks(names: Sequence[str], rows: Sequence[tuple[str, Sequence[int]]]) -> Chart:
    """Each row is a label and a count for each of `names`, drawn as shares of their sum."""
    chart = Chart(len(rows) * _ROW, legend=[(str(place % SERIES), name) for place, name in enumerate(names)])
    for place, (label, counts) in enumerate(rows):
        top, left, total = _row(chart, place, label, f"{sum(counts):,}"), 0.0, sum(counts)
        for (series, name), count in zip(chart.legend, counts, strict=True):
            if count:
                chart.boxes.append(Box(left, top, 100 * count / total, _BAR, series, f"{name}: {count:,}"))
                left += 100 * count / total
    return chart


def columns(rows: Sequence[tuple[str, int]]) -> Chart:
    """Counts along a scale. With many, only the highest and those at the ends get a caption."""
    base, highest = _PLOT + 18, max(1, *(count for _, count in rows))
    chart, step = Chart(base + 20, [Box(0, base, 100, 1, "track")]), 100 / len(rows)
    width = min(step * 0.8, 12)
    fit_labels = sum(len(label) + 2 for label, _ in rows) <= 60
    fit_counts = len(rows) * (len(f"{highest:,}") + 1) <= 48
    peak = max(range(len(rows)), key=lambda place: rows[place][1])
    for place, (label, count) in enumerate(rows):
        middle, height = step * (place + 0.5), _PLOT * count / highest
        chart.boxes.append(Box(middle - width / 2, base - height, width, height, title=f"{label}: {count:,}"))
        if count and (fit_counts or place == peak):
            chart.captions.append(Caption(middle, base - height - 5, f"{count:,}", "middle"))
        if fit_labels:
            chart.captions.append(Caption(middle, base + 16, label, "middle"))
    if not fit_labels:
        chart.captions += [Caption(0, base + 16, rows[0][0]), Caption(100, base + 16, rows[-1][0], "end")]
    return chart
