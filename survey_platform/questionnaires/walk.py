"""A respondent's way through a questionnaire, one screen at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Page
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.types import type_of
from survey_platform.questionnaires.wording import BadValue, not_alone

# Whether an item must not join those that are already on a screen.
Apart = Callable[[Item, list[Item]], bool]


class Unanswered(Exception):
    """A screen's answers have faults, by item name."""

    def __init__(self, faults: dict[str, BadValue]) -> None:
        self.faults = faults


@dataclass(frozen=True)
class Screen:
    page: Page
    items: tuple[Item, ...]
    # The index of its page, and of the first item there that comes after it.
    end: tuple[int, int]

    @property
    def inputs(self) -> list[Item]:
        return [item for item in self.items if item.type in INPUTS]


def screens(flow: Flow, start: tuple[int, int] = (0, 0), apart: Apart | None = None) -> Iterator[Screen]:
    """From `start` on. A new screen begins at an item that depends on an answer from the same one."""
    for number, page in enumerate(flow.definition.pages[start[0] :], start[0]):
        first = start[1] if number == start[0] else 0
        if not flow.is_open(page):
            continue
        shown: list[Item] = []
        asked = 0
        for index, item in enumerate(page.items[first:], first):
            if item.calculation:
                continue
            if flow.logic.shaped_by[item.name] & asked or (
                apart and shown and apart(item, shown) and flow.is_shown(item)
            ):
                yield Screen(page, tuple(shown), (number, index))
                shown, asked = [], 0
            if flow.is_shown(item):
                shown.append(flow.offered(item))
                asked |= flow.logic.bits.get(item.name, 0)
        if shown or (page.title and not page.items and not first):
            yield Screen(page, tuple(shown), (number, len(page.items) + 1))


def exclusive_faults(items: Iterable[Item], answers: Mapping[str, object]) -> dict[str, BadValue]:
    """Among one screen's booleans, an exclusive one may be true only alone."""
    ticked = [item for item in items if answers.get(item.name) is True and type_of(item).value_type is bool]
    return {item.name: not_alone() for item in ticked if item.exclusive and len(ticked) > 1}


def all_faults(flow: Flow, *, finished: bool = True) -> dict[str, BadValue]:
    """For answers that arrive all at once."""
    faults = flow.faults(flow.definition.items, finished=finished)
    if any(item.exclusive for item in flow.definition.inputs):
        answers = flow.values()
        for screen in screens(flow):
            faults = exclusive_faults(screen.items, answers) | faults
    return faults


@dataclass(frozen=True)
class Walk:
    """Each step holds the answers given on one screen, and only those of the steps taken count.

    `recalled` has the answers that no step holds yet, on whatever branch. They fill a screen in when it is reached.
    """

    definition: Definition
    circumstances: Circumstances
    steps: tuple[dict[str, Any], ...] = ()
    recalled: Mapping[str, Any] | None = None
    apart: Apart | None = None

    @cached_property
    def answers(self) -> dict[str, Any]:
        return {name: value for step in self.steps for name, value in step["answers"].items()}

    @property
    def latest_answers(self) -> dict[str, Any]:
        return {**self.answers, **(self.recalled or {})}

    @cached_property
    def flow(self) -> Flow:
        return Flow(self.definition, self.answers, self.circumstances)

    @cached_property
    def screen(self) -> Screen | None:
        """The one to show now, or `None` at the end."""
        page, index = self.steps[-1]["end"] if self.steps else (0, 0)
        return next(screens(self.flow, (page, index), self.apart), None) or self._screen_to_mend()

    @property
    def screen_name(self) -> str:
        """Its page's name, with a suffix after the first."""
        if self.screen is None:
            return ""
        earlier = sum(step["end"][0] == self.screen.end[0] for step in self.steps)
        return f"{self.screen.page.name}:{earlier + 1}" if earlier else self.screen.page.name

    @property
    def can_go_back(self) -> bool:
        return bool(self.steps and self.screen and self.screen.page.can_go_back)

    @property
    def is_on_last_screen(self) -> bool:
        """Whether every later item is skipped, however this screen is answered."""
        if self.screen is None or next(screens(self.flow, self.screen.end, self.apart), None):
            return False
        logic, (number, index) = self.flow.logic, self.screen.end
        later_pages = self.definition.pages[number + 1 :]
        later_items = [*self.screen.page.items[index:], *(item for page in later_pages for item in page.items)]
        asked = sum(logic.bits[item.name] for item in self.screen.inputs)
        return not any(page.relevant and not page.items for page in later_pages) and not any(
            logic.shaped_by[item.name] & asked for item in later_items if not item.calculation
        )

    def starting_value(self, item: Item) -> Any:
        if self.was_answered(item):
            return (self.recalled or {}).get(item.name, self.answers.get(item.name))
        return self.flow.default_of(item) if item.type in INPUTS else None

    def was_answered(self, item: Item) -> bool:
        return item.name in self.answers or item.name in (self.recalled or {})

    def forward(
        self, screen: Screen, answers: Mapping[str, object], circumstances: Circumstances, language: str = ""
    ) -> "Walk":
        """The walk after answering `screen`. Raises `Unanswered`, with its faults in `language`."""
        given = {item.name: answers.get(item.name) for item in screen.inputs}
        tried = Flow(self.definition, self.answers | given, circumstances)
        strays = {name: BadValue("not_on_screen") for name in answers if name not in given}
        cleaned = {item.name: tried.value_of(item) for item in screen.inputs}
        if faults := exclusive_faults(screen.items, cleaned) | tried.faults(screen.items) | strays:
            worded = tried.in_language(language or tried.language).faults(screen.items)
            raise Unanswered({name: worded.get(name, fault) for name, fault in faults.items()})
        recalled = {name: value for name, value in (self.recalled or {}).items() if name not in cleaned}
        step = {"end": list(screen.end), "answers": cleaned}
        return replace(self, circumstances=circumstances, steps=(*self.steps, step), recalled=recalled).settled()

    def recalling(self, answers: Mapping[str, object]) -> "Walk":
        """The walk with answers that were given on its screen, but not yet handed in. An invalid one counts as none."""
        tried = Flow(self.definition, {**self.answers, **answers}, self.circumstances)
        cleaned = {name: tried.value_of(tried.logic.items[name]) for name in answers}
        return replace(self, recalled={**(self.recalled or {}), **cleaned})

    def back(self, circumstances: Circumstances) -> "Walk":
        recalled = {**self.steps[-1]["answers"], **(self.recalled or {})}
        return replace(self, circumstances=circumstances, steps=self.steps[:-1], recalled=recalled)

    def settled(self) -> "Walk":
        """With the `once` values that stand at this point of the way."""
        logic = self.flow.logic
        if not logic.remembering:
            return self
        page, index = self.steps[-1]["end"] if self.steps else (0, 0)
        pages = self.definition.pages
        passed = [item for each in pages[:page] for item in each.items] + list(pages[page].items[:index])
        kept = self.flow.remembered(sum(logic.bits.get(item.name, 0) for item in passed))
        return replace(self, circumstances=replace(self.circumstances, kept=kept))

    def values(self) -> dict[str, Any]:
        """The answers and calculations so far: none from a page that has not been reached."""
        if self.screen is None:
            return self.flow.values()
        reached = (item for page in self.definition.pages[: self.screen.end[0] + 1] for item in page.items)
        return {item.name: value for item in reached if (value := self.flow.value_of(item)) is not None}

    def _screen_to_mend(self) -> Screen | None:
        """A later answer can make an earlier item relevant, or its answer wrong. The way leads back there."""
        for number, page in enumerate(self.definition.pages):
            if faults := self.flow.faults(page.items):
                index = next(index for index, item in enumerate(page.items) if item.name in faults)
                return next(screens(self.flow, (number, index), self.apart))
        return None
