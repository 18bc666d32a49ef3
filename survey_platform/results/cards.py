"""The parts of a results page: for each, the chart that suits it and its table."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import time

from django.template.defaultfilters import pluralize

from survey_platform.questionnaires.types import Family, Shape, type_of
from survey_platform.results import bins, charts, facts
from survey_platform.results.bins import written
from survey_platform.results.figures import Choice, Numbers, Question, percentage
from survey_platform.results.summary import Summary

# Of a longer list, the chart has the commonest, and the table those that anyone chose.
_MOST_BARS = 20


@dataclass
class Card:
    title: str
    notes: list[str] = field(default_factory=list)
    chart: charts.Chart | None = None
    head: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    question: Question | None = None
    # The newest answers to a text question.
    texts: Sequence[str] = ()


def of_question(question: Question) -> Card:
    card = Card(question.title, [f"{question.answered:,} answered"], question=question)
    card.notes += [f"{question.skipped:,} skipped"] * bool(question.skipped)
    if question.versions:
        card.notes.append(f"version{pluralize(question.versions)} {', '.join(map(str, question.versions))}")
    kind = type_of(question.item)
    if not question.answered or kind.family is Family.TEXT:
        return card
    if question.numbers:
        card.notes += _measures(question.numbers)
    if kind.shape is Shape.MAP:
        _draw_groups(card, "Row", [(question.word(row.row.label), row) for row in question.rows if row.row])
    elif kind.shape is Shape.ORDER:
        _draw_ranking(card, question)
    elif kind.is_scale:
        _draw_steps(card, "Rating", [(each.label, each.count) for each in question.choices])
    elif question.numbers:
        _draw_steps(card, "Value", bins.of_numbers(question.numbers))
    elif kind.family is Family.TEMPORAL:
        _draw_steps(card, "When", (bins.of_hours if kind.value_type is time else bins.of_days)(question.values))
    else:
        if kind.shape is Shape.LIST:
            card.notes.append("several answers each")
        _draw_choices(card, question.choices, question.answered)
    return card


def over_time(summary: Summary) -> Card:
    card = Card(f"Completed {summary.source.noun} over time")
    _draw_steps(card, "When", bins.of_days(summary.counts[facts.DAY]))
    return card


def by_collector(summary: Summary) -> Card:
    totals = [(name, summary.totals_of(pk)) for pk, name in summary.collectors.items()]
    names = ["Completed", "Abandoned", "In progress"]
    counts = [(name, [each.completed, each.abandoned, each.started]) for name, each in totals]
    rows = [
        [name, *(f"{count:,}" for count in parts), f"{each.completion_rate}%"]
        for (name, parts), (_, each) in zip(counts, totals, strict=True)
    ]
    return Card("By collector", [], charts.stacks(names, counts), ["Collector", *names, "Rate"], rows)


def by_ending(summary: Summary) -> Card:
    titles = {
        each.name: str(each.title or each.name) for version in summary.definitions.values() for each in version.endings
    }
    card, counts = Card("Endings"), summary.counts[facts.ENDING]
    _draw_choices(card, [Choice(None, name, title, counts[name]) for name, title in titles.items()], counts.total())
    return card


def drop_off(summary: Summary) -> Card:
    """The chart has only the questions at which somebody left."""
    reached = [each for each in summary.drop_off if each.shown]
    worst = sorted((each for each in reached if each.left), key=lambda each: -each.left)[:_MOST_BARS]
    bars = [(each.label, each.left / each.shown, _share(each.left, each.shown)) for each in reached if each in worst]
    rows = [
        [each.label, f"{each.shown:,}", f"{each.left:,}", f"{percentage(each.left, each.shown)}%"] for each in reached
    ]
    rows += [
        [f"{page.title or page.name} (a screen without a question)", "–", f"{left:,}", "–"]
        for page, left in summary.left_without_question or []
    ]
    note = f"over completed and {summary.source.abandoned_label.lower()} {summary.source.noun}"
    return Card(
        "Where people leave",
        [note],
        charts.bars(bars) if bars else None,
        ["Question", "Reached", "Left", "Drop-off"],
        rows,
    )


def comparison(summary: Summary, compared: Question, across: Question) -> Card:
    card, groups = (
        Card(compared.title, [f"across the answers to “{across.title}”"]),
        summary.comparison(compared, across),
    )
    if compared.choices:
        _draw_groups(card, "Those who answered", groups)
        return card
    numbers = [(label, Numbers(each.values)) for label, each in groups]
    means = [each.mean or 0 for _, each in numbers]
    low, high = min(0, *means), max(0, *means)
    card.chart = charts.bars(
        [
            (label, ((each.mean or low) - low) / (high - low or 1), f"mean {written(each.mean)}")
            for label, each in numbers
        ]
    )
    card.head = ["Those who answered", "Answers", "Mean", "Median"]
    card.rows = [[label, f"{each.total:,}", written(each.mean), written(each.median)] for label, each in numbers]
    return card


def _share(count: int, whole: int) -> str:
    return f"{percentage(count, whole)}% ({count:,})" if whole else "–"


def _measures(numbers: Numbers) -> list[str]:
    return [
        f"mean {written(numbers.mean)}",
        f"median {written(numbers.median)}",
        f"from {written(numbers.min)} to {written(numbers.max)}",
    ]


def _tabulate(card: Card, heading: str, counts: Sequence[tuple[str, int]], whole: int) -> None:
    card.head = [heading, "Count", "Share"]
    card.rows = [[label, f"{count:,}", f"{percentage(count, whole)}%"] for label, count in counts]


def _draw_steps(card: Card, heading: str, steps: list[tuple[str, int]]) -> None:
    card.chart = charts.columns(steps)
    _tabulate(
        card,
        heading,
        steps if len(steps) <= 13 else [step for step in steps if step[1]],
        sum(count for _, count in steps),
    )


def _draw_choices(card: Card, choices: list[Choice], answered: int) -> None:
    if len(choices) > _MOST_BARS:
        choices = sorted((each for each in choices if each.count), key=lambda each: -each.count)
        card.notes.append("commonest first")
    card.chart = charts.bars(
        [(each.label, each.count / answered, _share(each.count, answered)) for each in choices[:_MOST_BARS]]
    )
    _tabulate(card, "Answer", [(each.label, each.count) for each in choices], answered)


def _draw_ranking(card: Card, question: Question) -> None:
    placed = [(each, place) for each in question.choices if (place := question.places(each.id).mean)]
    placed.sort(key=lambda pair: pair[1])
    last = len(question.choices)
    card.chart = charts.bars(
        [(each.label, (last + 1 - place) / last, f"mean place {written(place)}") for each, place in placed[:_MOST_BARS]]
    )
    card.head = ["Option", "Mean place", "Put first"]
    card.rows = [[each.label, written(place), _share(each.count, question.answered)] for each, place in placed]


def _draw_groups(card: Card, heading: str, groups: list[tuple[str, Question]]) -> None:
    """One question's choices in each of several groups, or of a matrix's rows."""
    first = groups[0][1]
    names = [each.label for each in first.choices]
    if type_of(first.item).shape is Shape.LIST:
        # Its shares add up to more than the whole, so they cannot be stacked.
        pairs = [
            (f"{label}: {each.label}", each.count, group.answered) for label, group in groups for each in group.choices
        ]
        card.chart = charts.bars(
            [(label, count / whole, _share(count, whole)) for label, count, whole in pairs if whole]
        )
    else:
        counts = [(label, [each.count for each in group.choices]) for label, group in groups]
        card.chart = charts.stacks(names, counts, is_scale=type_of(first.item).is_scale or bool(first.item.rows))
    card.head = [heading, *names, *["Mean"] * bool(first.numbers)]
    card.rows = [
        [
            label,
            *(_share(each.count, group.answered) for each in group.choices),
            *([written(group.numbers.mean)] if group.numbers else []),
        ]
        for label, group in groups
    ]
