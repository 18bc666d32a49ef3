"""Tracks a respondent's progress through a questionnaire, one screen at a time."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Page
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.types import type_of
from survey_platform.questionnaires.wording import BadValue, not_alone

# A function that says whether an item needs a new screen, given the items already on the current one.
Apart = Callable[[Item, list[Item]], bool]


class Unanswered(Exception):
    """Raised when a screen's answers are missing or invalid. `faults` has the errors by item name."""

    def __init__(self, faults: dict[str, BadValue]) -> None:
        self.faults = faults


@dataclass(frozen=True)
class Screen:
    """The items of a page that are shown together."""

    page: Page
    items: tuple[Item, ...]
    # Where the next screen starts: the index of this page, and of the first item on it after this screen.
    end: tuple[int, int]

    @property
    def inputs(self) -> list[Item]:
        return [item for item in self.items if item.type in INPUTS]


def screens(flow: Flow, start: tuple[int, int] = (0, 0), apart: Apart | None = None) -> Iterator[Screen]:
    """Yield the screens from `start` on. An item that depends on an answer on the current screen starts a new one."""
    for number, page in enumerate(flow.definition.pages[start[0] :], start[0]):
        first = start[1] if number == start[0] else 0
        if not flow.is_open(page):
            continue
        shown: list[Item] = []
        asked = 0
        for index, item in enumerate(page.items[first:], first):
            if item.calculation:
                continue
            if flow.logic.input_dependencies[item.name] & asked or (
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
    """Return an error for each exclusive boolean that is ticked together with another on the same screen."""
    ticked = [item for item in items if answers.get(item.name) is True and type_of(item).value_type is bool]
    return {item.name: not_alone() for item in ticked if item.exclusive and len(ticked) > 1}


def all_faults(flow: Flow, *, finished: bool = True) -> dict[str, BadValue]:
    """Return the errors, by item name, in a set of answers that was submitted all at once."""
    faults = flow.faults(flow.definition.items, finished=finished)
    if any(item.exclusive for item in flow.definition.inputs):
        answers = flow.values()
        for screen in screens(flow):
            faults = exclusive_faults(screen.items, answers) | faults
    return faults


@dataclass(frozen=True)
class Walk:
    """The screens that a respondent has completed. Each step holds one screen's answers, and only those count.

    `recalled` has the answers that are in no step, such as after going back. They prefill a screen when it is reached.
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
        """The screen to show now, or `None` at the end of the questionnaire."""
        page, index = self.steps[-1]["end"] if self.steps else (0, 0)
        return next(screens(self.flow, (page, index), self.apart), None) or self._first_invalid_screen()

    @property
    def screen_name(self) -> str:
        """The name of the current screen's page, with a suffix such as `:2` after the page's first screen."""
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
            logic.input_dependencies[item.name] & asked for item in later_items if not item.calculation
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
        """Return the walk after answering `screen`, or raise `Unanswered` with its errors in `language`."""
        given = {item.name: answers.get(item.name) for item in screen.inputs}
        new_flow = Flow(self.definition, self.answers | given, circumstances)
        off_screen = {name: BadValue("not_on_screen") for name in answers if name not in given}
        cleaned = {item.name: new_flow.value_of(item) for item in screen.inputs}
        if faults := exclusive_faults(screen.items, cleaned) | new_flow.faults(screen.items) | off_screen:
            translated = new_flow.in_language(language or new_flow.language).faults(screen.items)
            raise Unanswered({name: translated.get(name, fault) for name, fault in faults.items()})
        recalled = {name: value for name, value in (self.recalled or {}).items() if name not in cleaned}
        step = {"end": list(screen.end), "answers": cleaned}
        return replace(self, circumstances=circumstances, steps=(*self.steps, step), recalled=recalled).settled()

    def recalling(self, answers: Mapping[str, object]) -> "Walk":
        """Return the walk with its screen's unsubmitted answers added to `recalled`. An invalid one counts as blank."""
        new_flow = Flow(self.definition, {**self.answers, **answers}, self.circumstances)
        cleaned = {name: new_flow.value_of(new_flow.logic.items[name]) for name in answers}
        return replace(self, recalled={**(self.recalled or {}), **cleaned})

    def back(self, circumstances: Circumstances) -> "Walk":
        recalled = {**self.steps[-1]["answers"], **(self.recalled or {})}
        return replace(self, circumstances=circumstances, steps=self.steps[:-1], recalled=recalled)

    def settled(self) -> "Walk":
        """Return the walk with the results of `once()` that are fixed at this step stored in its circumstances."""
        logic = self.flow.logic
        if not logic.once_calculations:
            return self
        page, index = self.steps[-1]["end"] if self.steps else (0, 0)
        pages = self.definition.pages
        passed = [item for earlier in pages[:page] for item in earlier.items] + list(pages[page].items[:index])
        kept = self.flow.remembered(sum(logic.bits.get(item.name, 0) for item in passed))
        return replace(self, circumstances=replace(self.circumstances, kept=kept))

    def values(self) -> dict[str, Any]:
        """Return the answers and calculations so far, leaving out the pages that have not been reached."""
        if self.screen is None:
            return self.flow.values()
        reached = (item for page in self.definition.pages[: self.screen.end[0] + 1] for item in page.items)
        return {item.name: value for item in reached if (value := self.flow.value_of(item)) is not None}

    def _first_invalid_screen(self) -> Screen | None:
        """Return the first screen with an error. A later answer can make an earlier item relevant, or invalid."""
        for number, page in enumerate(self.definition.pages):
            if faults := self.flow.faults(page.items):
                index = next(index for index, item in enumerate(page.items) if item.name in faults)
                return next(screens(self.flow, (number, index), self.apart))
        return None
