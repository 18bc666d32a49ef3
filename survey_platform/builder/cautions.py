"""What is valid in a draft, but is probably not what its author means. None of it prevents publishing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from survey_platform.builder.comparisons import mismatches, options_without_attributes, stranded_options
from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.definition import INPUTS, Definition, Document, Item, Page, spelled
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.logic import Logic
from survey_platform.questionnaires.types import type_of

# The expressions of an item, as its author knows them.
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
    place: str
    title: str
    message: str
    # The name of the question, if giving it a new one settles the matter.
    renames: str = ""


def cautions_for(draft: Definition, live: Definition | None) -> list[Caution]:
    """In the order of the draft. `live` is the published version, if there is one."""
    return list(dict.fromkeys(_Inspection(draft, live).cautions()))


def with_its_place(problem: Fault, draft: Document) -> Caution:
    """Name the page or question that has a problem. The draft is not valid, so it is read as plain JSON."""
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


class _Inspection:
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
                place, title = f"definition.{section}[{number}]", str(page.title) or f"{noun} {number + 1}"
                of_section = self._of_page(page, position) if section == "pages" else self._of_ending(number)
                for message in [*of_section, *self._of_expressions(page)]:
                    yield Caution(place, title, message)
                for index, item in enumerate(page.items):
                    yield from self._of_item(f"{place}.items[{index}]", item)
                position += len(page.items) + len(page.other_options.items if page.other_options else ())

    def _of_page(self, page: Page, position: int) -> Iterator[str]:
        if not page.items and self.draft.items:
            effect = "people see only its title" if page.title else "nobody sees it"
            yield f"This page is empty, so {effect}. Add a question, or delete the page."
        yield from self._too_early("Its condition", page.relevant, position)

    def _of_ending(self, number: int) -> Iterator[str]:
        if any(not earlier.relevant for earlier in self.draft.endings[:number]):
            yield "Nobody sees this ending, because one above it has no condition."

    def _of_item(self, place: str, item: Item) -> Iterator[Caution]:
        title, before = str(item.label), self.published.get(item.name)
        if type_of(item).is_scale and before and (before.min, before.max) != (item.min, item.max):
            message = (
                f"Its scale changes from {before.min}–{before.max} to {item.min}–{item.max}, so earlier answers mean "
                "something else. The results show each scale apart, but an export has both in one column unless the "
                "question gets a new name."
            )
            yield Caution(place, title, message, renames=item.name)
        messages = [*self._of_expressions(item), *self._of_order(item), *stranded_options(self.logic, item)]
        # What is published already was pointed out then.
        known = set(_misleading_values(before)) if before else set()
        messages += [each for each in _misleading_values(item) if each not in known][:1]
        for message in [*messages, *options_without_attributes(self.logic, item)]:
            yield Caution(place, title, message)

    def _of_expressions(self, holder: Page | Item) -> Iterator[str]:
        for key, subject in _EXPRESSIONS.items():
            if isinstance(text := getattr(holder, key, None), str):
                own = holder if key == "constraint" and isinstance(holder, Item) else None
                yield from (f"{subject} {each}" for each in mismatches(self.logic, self.logic.trees[text], own=own))

    def _of_order(self, item: Item) -> Iterator[str]:
        if item.calculation:
            return
        position = self.positions[item.name] + 1
        for key in _NEEDED_FIRST:
            yield from self._too_early(_EXPRESSIONS[key], getattr(item, key), position)
        yield from self._too_early("Its text", f"{item.label} {item.hint}", position)

    def _too_early(self, subject: str, text: str | None, position: int) -> Iterator[str]:
        """If `text` needs a question from `position` on."""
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
