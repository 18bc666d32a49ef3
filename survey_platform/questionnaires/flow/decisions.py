"""Decides, from a set of answers, which pages and items are shown and which value each item has."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property, partial
from typing import Any
from zoneinfo import ZoneInfo

from django.utils import timezone

from survey_platform.foundations import languages
from survey_platform.foundations.times import zone_named
from survey_platform.questionnaires import patterns, values
from survey_platform.questionnaires.definition import DISPLAYS, INPUTS, Definition, Item, Option, Page
from survey_platform.questionnaires.expressions.casts import (
    Numeral,
    Single,
    Value,
    as_answer,
    as_text,
    boolean,
    nodes,
    number,
)
from survey_platform.questionnaires.expressions.evaluation import Evaluation
from survey_platform.questionnaires.logic import ENDING, logic_of, page_node
from survey_platform.questionnaires.types import type_of
from survey_platform.questionnaires.wording import BadValue


@dataclass(frozen=True)
class Circumstances:
    """The context that expressions can read besides the answers, such as the time and the random seed."""

    now: datetime = datetime(1970, 1, 1, tzinfo=UTC)
    language: str = ""
    seed: str = ""
    # The stored results of `once()`.
    kept: Mapping[str, Single] = field(default_factory=dict)
    # The respondent's time zone by its IANA name, if their page or client has said it.
    zone: str = ""
    # The language tag by which the respondent writes numbers and dates, such as `es-PE`. The default is `language`.
    typing: str = ""


class Decisions:
    """The part of `Flow` that evaluates expressions. It evaluates lazily, and caches each result."""

    def __init__(self, definition: Definition, answers: Mapping[str, object], circumstances: Circumstances) -> None:
        self.definition, self.logic, self.answers = definition, logic_of(definition), answers
        self.now, self.seed, self.kept = circumstances.now, circumstances.seed, dict(circumstances.kept)
        self.language = circumstances.language or definition.languages[0]
        self.zone, self.typing = circumstances.zone, circumstances.typing or self.language
        self._circumstances = circumstances
        self._time_budget = patterns.TimeBudget()
        # Whether each node of the dependency graph is relevant. Only the nodes evaluated so far are here.
        self._relevant: dict[str, bool] = {}
        self._ending: Page | None = None
        self._offered: dict[str, Item] = {}
        self._values: dict[str, Any] = {}
        # The numeric results of calculations, at full precision.
        self._exact_numbers: dict[str, float] = {}
        self._invalid: dict[str, BadValue] = {}

    @cached_property
    def locale(self) -> str:
        return languages.locale_for(self.language)

    @cached_property
    def _time_zone(self) -> ZoneInfo | None:
        return zone_named(self.zone)

    def _respondent_time_zone(self) -> AbstractContextManager[None]:
        """Activate the respondent's time zone. If it is not known, the site's stays active."""
        return timezone.override(self._time_zone) if self._time_zone else nullcontext()

    def displays(self, page: Page) -> list[Item]:
        """Return the notes and `html` items to show on an ending, or among a page's other options."""
        return [item for item in page.items if item.type in DISPLAYS and self.is_shown(item)]

    def is_open(self, page: Page) -> bool:
        return self._resolve(page_node(page))

    def is_shown(self, item: Item) -> bool:
        return self._resolve(item.name)

    def is_required(self, item: Item) -> bool:
        return item.required if isinstance(item.required, bool) else self._is_true(item.required, item.name, "required")

    def offered(self, item: Item) -> Item:
        """Return the item with only the options that pass its filter."""
        self._resolve(item.name)
        return self._offered.get(item.name, item)

    @property
    def ending(self) -> Page | None:
        self._resolve(ENDING)
        return self._ending

    def value_of(self, item: Item) -> Any:
        return self._values.get(item.name) if self.is_shown(item) else None

    def default_of(self, item: Item) -> Any:
        """Return an input's initial value: its `default_expression` if that is a valid answer, or else `default`."""
        if item.default_expression:
            result = self._evaluate(item.default_expression, item.name, "default")
            with suppress(BadValue), self._respondent_time_zone():
                if (value := values.clean(self.offered(item), type_of(item).from_expression(item, result))) is not None:
                    return value
        return values.clean(self.logic.items[item.name], item.default)

    def values(self, *, finished: bool = True) -> dict[str, Any]:
        """Return the relevant answers and calculations by name. If `finished`, include the ending's calculations."""
        items = (*self.definition.items, *(self.ending.items if finished and self.ending else ()))
        return {
            item.name: self._values[item.name] for item in items if self.is_shown(item) and item.name in self._values
        }

    def remembered(self, passed: int = 0) -> dict[str, Single]:
        """Return the results of `once()` to store. `passed` has a bit for each input that has been asked.

        A result is fixed when all that it depends on has been asked, and dropped if any of that becomes irrelevant.
        """
        for name in self.logic.once_calculations:
            self._resolve(name)

        def is_kept(key: str) -> bool:
            name = key.partition(" ")[0]
            if name not in self.logic.once_calculations:
                return True
            is_fixed = key in self._circumstances.kept or not self.logic.input_dependencies[name] & ~passed
            inputs = (node for node in self.logic.dependencies[name] if node in self.logic.bits)
            return is_fixed and all(self._relevant[node] for node in inputs)

        return {key: value for key, value in self.kept.items() if is_kept(key)}

    # Expressions read the answers through the next two methods.

    def read(self, reference: str) -> Single:
        name, row = self.logic.target(reference)
        self._resolve(name)
        value = self._values.get(name)
        if row is not None:
            value = (value or {}).get(row)
        if value is None:
            return ""
        if name in self._exact_numbers:
            return Numeral(self._exact_numbers[name])
        return type_of(self.logic.items[name]).to_expression(value)

    def label_of(self, reference: str, value: str) -> str | None:
        item = self.logic.items[self.logic.target(reference)[0]]
        if not item.options:
            return None
        # Under a filter, an option may have been offered with the label of one of its alternatives.
        options = (*self.offered(item).options, *item.options)
        matching = (option for option in options if as_text(option.value) == value)
        return next((option.label.in_language(self.language) for option in matching), "")

    def _resolve(self, wanted: str) -> bool:
        """Evaluate a node after its dependencies, and return whether it is relevant. Recursion would go too deep."""
        waiting = [wanted]
        while waiting:
            node = waiting.pop()
            if node in self._relevant:
                continue
            if pending := [needed for needed in self.logic.dependencies[node] if needed not in self._relevant]:
                waiting += [node, *pending]
            else:
                self._relevant[node] = self._evaluate_node(node)
        return self._relevant[wanted]

    def _evaluate_node(self, node: str) -> bool:
        if node == ENDING:
            endings = self.definition.endings
            relevant = (ending for ending in endings if self._is_true(ending.relevant, page_node(ending), "relevant"))
            self._ending = next(relevant, None)
            return self._ending is not None
        if page := self.logic.pages.get(node):
            return self._is_true(page.relevant, node, "relevant")
        item, parent = self.logic.items[node], self.logic.parent_nodes[node]
        is_reached = self.logic.endings[node] is self._ending if parent == ENDING else self._relevant[parent]
        if not is_reached or not self._is_true(item.relevant, node, "relevant"):
            return False
        if item.option_filter:
            passing = tuple(filter(None, (self._first_passing_variant(item, option) for option in item.options)))
            item = self._offered[node] = replace(item, options=passing)
            if not passing:
                # With nothing to choose from, it could never be answered.
                return False
        if (value := self._find_value(item)) is not None:
            self._values[node] = value
        return True

    def _first_passing_variant(self, item: Item, option: Option) -> Option | None:
        variants = (option, *option.alternatives)
        return next(filter(partial(self._is_true, item.option_filter, item.name, "filter"), variants), None)

    def _find_value(self, item: Item) -> Any:
        if item.calculation:
            result = nodes(self._evaluate(item.calculation, item.name, "calculation"))[0]
            if isinstance(result, float | Numeral):
                self._exact_numbers[item.name] = number(result)
            return as_answer(result)
        if item.type not in INPUTS or item.name not in self.answers:
            return None
        try:
            with self._time_budget, self._respondent_time_zone():
                return values.clean(item, self.answers[item.name])
        except BadValue as fault:
            self._invalid[item.name] = fault
            return None

    def _is_true(self, expression: str | None, name: str, key: str, option: Option | None = None) -> bool:
        return expression is None or boolean(self._evaluate(expression, name, key, option))

    def _evaluate(self, expression: str, name: str, key: str, option: Option | None = None) -> Value:
        with self._time_budget, self._respondent_time_zone():
            return Evaluation(self, f"{name} {key}", name, option).evaluate(self.logic.trees[expression])
