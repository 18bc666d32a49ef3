"""Finds likely mistakes in a valid draft, and warns its author. These cautions do not prevent publishing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from survey_platform.builder.comparisons import mismatches, options_without_attributes, unreachable_options
from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.definition import INPUTS, Definition, Document, Item, Page, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.logic import Logic
from survey_platform.questionnaires.types import type_of

# How the builder names each of an item's expressions to its author.
_EXPRESSIONS = {
    "relevant": "Its condition",
    "required": "Its rule for being required",
    "constraint": "Its check",
    "calculation": "Its calculation",
    "option_filter": "Its filter",
    "default_expression": "Its starting answer",
}
# These decide what a screen shows, so they need their answers before it is drawn.
_NEEDED_FIRST = ("relevant", "option_filter", "default_expression")


@dataclass(frozen=True)
class Caution:
    place: str  # The JSON path of the page or item.
    title: str
    message: str
    # The question's name, if renaming the question would resolve the caution.
    renames: str = ""


def cautions_for(draft: Definition, live: Definition | None) -> list[Caution]:
    """Return the draft's cautions in page order. `live` is the published version, if there is one."""
    return list(dict.fromkeys(_CautionFinder(draft, live).cautions()))


def describe_problem(problem: Fault, draft: Document) -> Caution:
    """Return a problem with the title of its page or question. The draft is invalid, so it is read as plain JSON."""
    found = re.match(r"definition\.(pages|endings)\[(\d+)\](?:\.items\[(\d+)\])?\.?(\w*)", problem.field)
    if not found:
        return Caution(problem.field, "", problem.message)
    section, number, index, key = found.groups()
    page = draft[section][int(number)]
    title = page.get("title") or f"{section[:-1].capitalize()} {int(number) + 1}"
    if index and int(index) < len(page.get("items") or []):
        item = page["items"][int(index)]
        title = item.get("label") or item.get("name") or title
    subject = f"{_EXPRESSIONS[key]} has a problem. " if key in _EXPRESSIONS else ""
    text = next(iter(title.values())) if isinstance(title, dict) else title
    return Caution(problem.field, str(text), subject + problem.message)


class _CautionFinder:
    def __init__(self, draft: Definition, live: Definition | None) -> None:
        self.draft, self.logic = draft, Logic(draft)
        self.published = {item.name: item for item in live.items} if live else {}
        self.positions = {name: position for position, name in enumerate(self.logic.items)}
        # For each question or calculation, the last question that has to be answered before it has its value.
        self.last_needed: dict[str, Item] = {}
        for name in self.logic.order:
            if (item := self.logic.items.get(name)) and item.type in INPUTS:
                self.last_needed[name] = item
            elif item and item.calculation and (last := self._last_question_in(item.calculation)):
                self.last_needed[name] = last

    def cautions(self) -> Iterator[Caution]:
        position = 0
        for section, noun in [("pages", "Page"), ("endings", "Ending")]:
            for number, page in enumerate(getattr(self.draft, section)):
                path, title = f"definition.{section}[{number}]", str(page.title) or f"{noun} {number + 1}"
                messages = self._check_page(page, position) if section == "pages" else self._check_ending(number)
                for message in [*messages, *self._check_expressions(page)]:
                    yield Caution(path, title, message)
                for index, item in enumerate(page.items):
                    yield from self._check_item(f"{path}.items[{index}]", item)
                position += len(page.items) + len(page.other_options.items if page.other_options else ())

    def _check_page(self, page: Page, position: int) -> Iterator[str]:
        if not page.items and self.draft.items:
            effect = "people see only its title" if page.title else "nobody sees it"
            yield f"This page is empty, so {effect}. Add a question, or delete the page."
        yield from self._check_forward_reference("Its condition", page.relevant, position)

    def _check_ending(self, number: int) -> Iterator[str]:
        if any(not earlier.relevant for earlier in self.draft.endings[:number]):
            yield "Nobody sees this ending, because one above it has no condition."

    def _check_item(self, path: str, item: Item) -> Iterator[Caution]:
        title, before = str(item.label), self.published.get(item.name)
        if type_of(item).is_scale and before and (before.min, before.max) != (item.min, item.max):
            message = (
                f"Its scale changes from {before.min}–{before.max} to {item.min}–{item.max}, so earlier answers mean "
                "something else. The results show each scale apart, but an export has both in one column unless the "
                "question gets a new name."
            )
            yield Caution(path, title, message, renames=item.name)
        messages = [*self._check_expressions(item), *self._check_order(item), *unreachable_options(self.logic, item)]
        # Values that were already misleading in the published version were reported then.
        known = set(_misleading_values(before)) if before else set()
        messages += [message for message in _misleading_values(item) if message not in known][:1]
        for message in [*messages, *options_without_attributes(self.logic, item)]:
            yield Caution(path, title, message)

    def _check_expressions(self, owner: Page | Item) -> Iterator[str]:
        for key, subject in _EXPRESSIONS.items():
            if isinstance(text := getattr(owner, key, None), str):
                own = owner if key == "constraint" and isinstance(owner, Item) else None
                for mismatch in mismatches(self.logic, self.logic.trees[text], own=own):
                    yield f"{subject} {mismatch}"

    def _check_order(self, item: Item) -> Iterator[str]:
        if item.calculation:
            return
        position = self.positions[item.name] + 1
        for key in _NEEDED_FIRST:
            yield from self._check_forward_reference(_EXPRESSIONS[key], getattr(item, key), position)
        yield from self._check_forward_reference("Its text", f"{item.label} {item.hint}", position)

    def _check_forward_reference(self, subject: str, text: str | None, position: int) -> Iterator[str]:
        """Warn if `text` refers to a question that is asked at `position` or later."""
        if text and (needed := self._last_question_in(text)) and self.positions[needed.name] >= position:
            yield f"{subject} depends on “{needed.label}”, which is asked later. Move it below that question."

    def _last_question_in(self, text: str) -> Item | None:
        needed = (self.last_needed.get(self.logic.target(name)[0]) for name in REFERENCE.findall(text))
        return max(filter(None, needed), key=lambda item: self.positions[item.name], default=None)


def _misleading_values(item: Item) -> Iterator[str]:
    """Describe each option whose value is another option's label."""
    by_label = {str(option.label).strip().casefold(): option for option in item.options}
    for option in item.options:
        value = spelled(option.value)
        other = by_label.get(value.casefold())
        if other and str(option.label).strip().casefold() != value.casefold():
            yield (
                f"The option “{option.label}” is stored as {value}, which reads as the option “{other.label}” in "
                "exports and imports."
            )
