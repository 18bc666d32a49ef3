"""Builds the cards of a results page. A card has a title, a chart that suits its data, and a table."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import time
from heapq import nlargest
from operator import attrgetter

from django.template.defaultfilters import pluralize

from survey_platform.questionnaires.types import Family, Shape, type_of
from survey_platform.results import bins, charts, facts
from survey_platform.results.bins import format_number
from survey_platform.results.figures import Choice, Numbers, Question, percentage
from survey_platform.results.summary import Summary

# With more options than this, the chart shows the commonest, and the table those that were chosen at all.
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


def question_card(question: Question) -> Card:
    card = Card(question.title, [f"{question.answered:,} answered"], question=question)
    if question.skipped:
        card.notes.append(f"{question.skipped:,} skipped")
    if question.versions:
        card.notes.append(f"version{pluralize(question.versions)} {', '.join(map(str, question.versions))}")
    if question.answered and type_of(question.item).family is not Family.TEXT:
        _draw_answers(card, question)
    return card


def _draw_answers(card: Card, question: Question) -> None:
    kind = type_of(question.item)
    if question.numbers:
        card.notes += _format_mean_median_and_range(question.numbers)
    if kind.shape is Shape.MAP:
        _draw_groups(card, "Row", [(question.word(row.row.label), row) for row in question.rows if row.row])
    elif kind.shape is Shape.ORDER:
        _draw_ranking(card, question)
    elif kind.is_scale:
        _draw_histogram(card, "Rating", [(choice.label, choice.count) for choice in question.choices])
    elif question.numbers:
        _draw_histogram(card, "Value", bins.bin_numbers(question.numbers))
    elif kind.family is Family.TEMPORAL:
        _draw_histogram(card, "When", (bins.bin_hours if kind.value_type is time else bins.bin_days)(question.values))
    else:
        if kind.shape is Shape.LIST:
            card.notes.append("several answers each")
        _draw_choices(card, question.choices, question.answered)


def over_time(summary: Summary) -> Card:
    card = Card(f"Completed {summary.kind.noun} over time")
    _draw_histogram(card, "When", bins.bin_days(summary.counts[facts.DAY]))
    return card


def by_collector(summary: Summary) -> Card:
    names, counts, rows = ["Completed", "Abandoned", "In progress"], [], []
    for pk, name in summary.collectors.items():
        totals = summary.totals_of(pk)
        parts = [totals.completed, totals.abandoned, totals.started]
        counts.append((name, parts))
        rows.append([name, *(f"{count:,}" for count in parts), f"{totals.completion_rate}%"])
    return Card("By collector", [], charts.stacks(names, counts), ["Collector", *names, "Rate"], rows)


def by_ending(summary: Summary) -> Card:
    endings = (ending for version in summary.definitions.values() for ending in version.endings)
    titles = {ending.name: str(ending.title or ending.name) for ending in endings}
    card, counts = Card("Endings"), summary.counts[facts.ENDING]
    _draw_choices(card, [Choice(None, name, title, counts[name]) for name, title in titles.items()], counts.total())
    return card


def drop_off(summary: Summary) -> Card:
    """Return the card "Where people leave". Its chart has only the questions at which somebody left."""
    reached = [question for question in summary.drop_off if question.shown]
    worst = nlargest(_MOST_BARS, (question for question in reached if question.left), key=attrgetter("left"))
    bars, rows = [], []
    for question in reached:
        label, left, shown = question.label, question.left, question.shown
        rows.append([label, f"{shown:,}", f"{left:,}", f"{percentage(left, shown)}%"])
        if question in worst:
            bars.append((label, left / shown, _share(left, shown)))
    rows += [
        [f"{page.title or page.name} (a screen without a question)", "–", f"{left:,}", "–"]
        for page, left in summary.left_without_question or []
    ]
    note = f"over completed and {summary.kind.abandoned_label.lower()} {summary.kind.noun}"
    head = ["Question", "Reached", "Left", "Drop-off"]
    return Card("Where people leave", [note], charts.bars(bars) if bars else None, head, rows)


def comparison(summary: Summary, compared: Question, across: Question) -> Card:
    card = Card(compared.title, [f"across the answers to “{across.title}”"])
    groups = summary.comparison(compared, across)
    if compared.choices:
        _draw_groups(card, "Those who answered", groups)
        return card
    by_label = [(label, Numbers(group.values)) for label, group in groups]
    means = [numbers.mean or 0 for _, numbers in by_label]
    low, high, bars, rows = min(0, *means), max(0, *means), [], []
    for label, numbers in by_label:
        mean = format_number(numbers.mean)
        bars.append((label, ((numbers.mean or low) - low) / (high - low or 1), f"mean {mean}"))
        rows.append([label, f"{numbers.total:,}", mean, format_number(numbers.median)])
    return replace(card, chart=charts.bars(bars), head=["Those who answered", "Answers", "Mean", "Median"], rows=rows)


def _share(count: int, whole: int) -> str:
    return f"{percentage(count, whole)}% ({count:,})" if whole else "–"


def _format_mean_median_and_range(numbers: Numbers) -> list[str]:
    mean, median, low, high = map(format_number, (numbers.mean, numbers.median, numbers.min, numbers.max))
    return [f"mean {mean}", f"median {median}", f"from {low} to {high}"]


def _tabulate(card: Card, heading: str, counts: Sequence[tuple[str, int]], whole: int) -> None:
    card.head = [heading, "Count", "Share"]
    card.rows = [[label, f"{count:,}", f"{percentage(count, whole)}%"] for label, count in counts]


def _draw_histogram(card: Card, heading: str, steps: list[tuple[str, int]]) -> None:
    card.chart = charts.columns(steps)
    listed = steps if len(steps) <= 13 else [(label, count) for label, count in steps if count]
    _tabulate(card, heading, listed, sum(count for _, count in steps))


def _draw_choices(card: Card, choices: list[Choice], answered: int) -> None:
    if len(choices) > _MOST_BARS:
        choices = sorted((choice for choice in choices if choice.count), key=lambda choice: -choice.count)
        card.notes.append("commonest first")
    bars = [(choice.label, choice.count / answered, _share(choice.count, answered)) for choice in choices[:_MOST_BARS]]
    card.chart = charts.bars(bars)
    _tabulate(card, "Answer", [(choice.label, choice.count) for choice in choices], answered)


def _draw_ranking(card: Card, question: Question) -> None:
    placed = [(choice, place) for choice in question.choices if (place := question.places(choice.id).mean)]
    placed.sort(key=lambda pair: pair[1])
    last = len(question.choices)
    bars = [(choice.label, (last + 1 - place) / last, f"mean place {format_number(place)}") for choice, place in placed]
    card.chart = charts.bars(bars[:_MOST_BARS])
    card.head = ["Option", "Mean place", "Put first"]
    card.rows = [
        [choice.label, format_number(place), _share(choice.count, question.answered)] for choice, place in placed
    ]


def _draw_groups(card: Card, heading: str, groups: list[tuple[str, Question]]) -> None:
    """Add a chart and a table of one question's choices in several groups, or in each row of a matrix."""
    first = groups[0][1]
    names = [choice.label for choice in first.choices]
    if type_of(first.item).shape is Shape.LIST:
        # The shares of a multiple choice can add up to more than 100%, so they cannot be stacked.
        bars = [
            (f"{label}: {choice.label}", choice.count / group.answered, _share(choice.count, group.answered))
            for label, group in groups
            for choice in group.choices
            if group.answered
        ]
        card.chart = charts.bars(bars)
    else:
        counts = [(label, [choice.count for choice in group.choices]) for label, group in groups]
        card.chart = charts.stacks(names, counts, is_scale=type_of(first.item).is_scale or bool(first.item.rows))
    card.head = [heading, *names, "Mean"] if first.numbers else [heading, *names]
    rows = []
    for label, group in groups:
        shares = [_share(choice.count, group.answered) for choice in group.choices]
        rows.append([label, *shares, format_number(group.numbers.mean)] if group.numbers else [label, *shares])
    card.rows = rows
