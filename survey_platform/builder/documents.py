"""What can be said of a draft's document before it is valid."""

import json
import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.definition import Definition, Document, Item, Scalar, placed_items
from survey_platform.questionnaires.problems import Problems

# What the builder made up from a label: `[key, name]` for an item's name, or `[key, name, part, value]` for the value
# of an option or a row. The key stays the same while the name or value follows the label.
Suggestion = list[Scalar]

_MADE_UP = re.compile(r"(question|option|row)_\d+")


def blank() -> Document:
    return {"pages": [{"name": "page_1", "items": []}]}


def with_usual_switches(document: Document) -> Document:
    """How a new questionnaire begins. A definition without these keys has both switched off."""
    return {"markdown": True, "quote_labels": True} | document


def suggestions_in(starter: Document) -> list[Suggestion]:
    """The values in one of our own templates that only repeat their labels."""
    return [
        [f"{place}.{index}", item["name"], "options", option["value"]]
        for place, item in placed_items(starter)
        for index, option in enumerate(item.get("options") or [])
        if option["value"] == re.sub(r"\W+", "_", option["label"].lower())
    ]


def is_empty(document: Document) -> bool:
    return not any(placed_items(document))


def unworded(definition: Definition) -> list[Item]:
    """Those that would show people a name that the builder made up, for themselves or for an option."""

    def has_stand_in(item: Item) -> bool:
        labels = [item.label, *(each.label for each in item.options + item.rows)]
        return not item.calculation and any(_MADE_UP.fullmatch(str(label)) for label in labels)

    return list(filter(has_stand_in, definition.items))


def fingerprint(document: Document) -> str:
    """The same for two documents that differ only by what storing or drawing one adds: ids, and empty lists."""
    bare = deepcopy(document)
    for page in [*bare["pages"], *(bare.get("endings") or [])]:
        page["items"] = page.get("items") or []
    for _place, item in placed_items(bare):
        for member in [item, *(item.get("options") or []), *(item.get("rows") or [])]:
            member.pop("id", None)
    return digest(json.dumps(bare, sort_keys=True))


def drawable(document: Any) -> Document:
    """A draft may be wrong in any way but its outline, without which no problem has a place to be shown."""
    problems = Problems()
    if not isinstance(document, dict):
        problems.add("definition", "Must be an object.")
        problems.refuse_if_any()
    for place, language in problems.each("definition.languages", document.get("languages")):
        if not isinstance(language, str):
            problems.add(place, "Must be text.")
    for section in ("pages", "endings"):
        for place, page in _objects(problems, "definition", document, section, needed=section == "pages"):
            _check_page(problems, place, page)
    problems.refuse_if_any()
    return dict(document)


def _check_page(problems: Problems, place: str, page: Document) -> None:
    for item_place, item in _objects(problems, place, page, "items"):
        for part in ("options", "rows"):
            list(_objects(problems, item_place, item, part))
    if isinstance(aside := page.get("other_options"), dict):
        _check_page(problems, f"{place}.other_options", aside)
    elif aside:
        problems.add(f"{place}.other_options", "Must be an object.")


def _objects(
    problems: Problems, place: str, holder: Document, key: str, *, needed: bool = False
) -> Iterator[tuple[str, Document]]:
    for inner, value in problems.each(f"{place}.{key}", holder.get(key) or None, needed=needed):
        if isinstance(value, dict):
            yield inner, value
        else:
            problems.add(inner, "Must be an object.")
