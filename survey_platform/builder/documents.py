"""Helpers for a draft's JSON document, which need not be valid yet."""

import json
import re
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.definition import Definition, Document, Item, Scalar, placed_items
from survey_platform.questionnaires.ids import items_options_and_rows
from survey_platform.questionnaires.problems import Problems

# A name or value that the builder generated from a label: `[key, name]` for an item, or `[key, name, part, value]` for
# an option or a row. The key stays the same when editing the label changes the name or value.
Suggestion = list[Scalar]

_PLACEHOLDER = re.compile(r"(question|option|row)_\d+")


def blank() -> Document:
    return {"pages": [{"name": "page_1", "items": []}]}


def with_default_switches(document: Document) -> Document:
    """Turn on Markdown and quoted labels, as for every new questionnaire. Without these keys, both are off."""
    return {"markdown": True, "quote_labels": True} | document


def suggestions_in(starter: Document) -> list[Suggestion]:
    """Return the option values in a starter template that only repeat their labels, as suggestions."""
    return [
        [f"{path}.{index}", item["name"], "options", option["value"]]
        for path, item in placed_items(starter)
        for index, option in enumerate(item.get("options") or [])
        if option["value"] == re.sub(r"\W+", "_", option["label"].lower())
    ]


def is_empty(document: Document) -> bool:
    return not any(placed_items(document))


def unlabelled_items(definition: Definition) -> list[Item]:
    """Return the items that would show a generated name such as `option_1`, because a label was left blank."""

    def has_placeholder(item: Item) -> bool:
        labels = [item.label, *(option.label for option in item.options + item.rows)]
        return not item.calculation and any(_PLACEHOLDER.fullmatch(str(label)) for label in labels)

    return list(filter(has_placeholder, definition.items))


def fingerprint(document: Document) -> str:
    """Return a digest of a document that ignores what storing or editing it adds: ids and empty lists of items."""
    bare = deepcopy(document)
    for page in [*bare["pages"], *(bare.get("endings") or [])]:
        page["items"] = page.get("items") or []
    for member in items_options_and_rows(bare):
        member.pop("id", None)
    return digest(json.dumps(bare, sort_keys=True))


def check_structure(document: Any) -> Document:
    """Return a draft if the builder can display it, or raise `Invalid`. Only its structure is checked."""
    problems = Problems()
    if not isinstance(document, dict):
        problems.add("definition", "Must be an object.")
        problems.refuse_if_any()
    for path, language in problems.list_entries("definition.languages", document.get("languages")):
        if not isinstance(language, str):
            problems.add(path, "Must be text.")
    for section in ("pages", "endings"):
        for path, page in _child_objects(problems, "definition", document, section, needed=section == "pages"):
            _check_page(problems, path, page)
    problems.refuse_if_any()
    return dict(document)


def _check_page(problems: Problems, path: str, page: Document) -> None:
    for item_path, item in _child_objects(problems, path, page, "items"):
        for part in ("options", "rows"):
            list(_child_objects(problems, item_path, item, part))
    if isinstance(other_options := page.get("other_options"), dict):
        _check_page(problems, f"{path}.other_options", other_options)
    elif other_options:
        problems.add(f"{path}.other_options", "Must be an object.")


def _child_objects(
    problems: Problems, path: str, parent: Document, key: str, *, needed: bool = False
) -> Iterator[tuple[str, Document]]:
    for entry_path, value in problems.list_entries(f"{path}.{key}", parent.get(key) or None, needed=needed):
        if isinstance(value, dict):
            yield entry_path, value
        else:
            problems.add(entry_path, "Must be an object.")
