"""Describes a response as "facts": short `topic=value` strings without spaces. Every statistic is a count of facts.

12=34      item 12 has option 34 (or that number, date, hour or truth value)
12.41=45   a matrix's row 41 has option 45; a ranking's option 41 has place 45
a=12 s=12  a completed response answered item 12, or skipped it
r=12 l=12  an abandoned response reached item 12, or left there
lp=intro   an abandoned response left on a screen of the page `intro` that asks nothing
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import takewhile
from typing import Any

from survey_platform.questionnaires.definition import TEXTS, Item, spelled
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.types import type_of
from survey_platform.responses.position import LastScreen

ANSWERED, SKIPPED, REACHED, LEFT = "a", "s", "r", "l"
OUTCOME, DAY, SECONDS, LANGUAGE, COLLECTOR, ENDING = "outcome", "day", "seconds", "language", "collector", "ending"
FORGOTTEN, LEFT_ON_PAGE = "forgotten", "lp"

# How often each value occurs, by topic.
Counts = defaultdict[str, Counter[str]]


def by_topic(counts: Mapping[str, int]) -> Counts:
    topics: Counts = defaultdict(Counter)
    for fact, count in counts.items():
        topic, _, value = fact.partition("=")
        topics[topic][value] = count
    return topics


def answer_facts(flow: Flow, values: Mapping[str, Any]) -> Iterator[str]:
    for name, value in values.items():
        item = flow.logic.items[name]
        for part, counted in type_of(item).count(item, value):
            yield f"{item.id}={spelled(counted)}" if part is None else f"{item.id}.{part}={spelled(counted)}"


def texts_in(flow: Flow, values: Mapping[str, Any]) -> dict[str, str]:
    """Return one response's free-text answers, by `text_key`."""
    answered = (item for item in flow.definition.inputs if item.type in TEXTS and item.name in values)
    return {text_key(item): values[item.name] for item in answered}


def text_key(item: Item) -> str:
    """Return an item's key in `Entry.texts`. It has a letter, since a JSON lookup takes a bare number as an index."""
    return f"q{item.id}"


def completion_facts(flow: Flow, values: Mapping[str, Any]) -> Iterator[str]:
    """Yield the facts of a completed response. A question that was not shown is neither answered nor skipped."""
    for item in flow.definition.inputs:
        if item.name in values:
            yield f"{ANSWERED}={item.id}"
        elif flow.is_shown(item):
            yield f"{SKIPPED}={item.id}"
    if len(flow.definition.endings) > 1 and flow.ending:
        yield f"{ENDING}={flow.ending.name}"


def abandonment_facts(flow: Flow, values: Mapping[str, Any], screen: LastScreen | None = None) -> Iterator[str]:
    """Yield the questions that an abandoned response reached, and the one at which it left.

    That is the first relevant question after its last answer, but on its last `screen` if that is known.
    """
    asked = [item for item in flow.definition.inputs if item.name in values or flow.is_shown(item)]
    if screen and not screen.questions:
        pages = takewhile(lambda page: page.name != screen.page, flow.definition.pages)
        earlier = {item.name for page in pages for item in page.items}
        yield from (f"{REACHED}={item.id}" for item in asked if item.name in earlier)
        if screen.page:
            yield f"{LEFT_ON_PAGE}={screen.page}"
        return
    on_screen = [index for index, item in enumerate(asked) if screen and item.name in screen.questions]
    answered = [index for index in on_screen or range(len(asked)) if asked[index].name in values]
    passed = answered[-1] + 1 if answered else 0
    if on_screen:
        passed = min(max(passed, on_screen[0]), on_screen[-1])
    yield from (f"{REACHED}={item.id}" for item in asked[: passed + 1])
    yield from (f"{LEFT}={item.id}" for item in asked[passed : passed + 1])
