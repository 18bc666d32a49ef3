"""Converts between a form's schema and the builder's document, keeping the keys that the builder does not know.

Each item and option keeps its original as `spec`, and only edited keys overwrite it. The document's `frame` lists a map
schema's entries in order, and its `fields` are the display fields, each with its index in the schema as `place`.
"""

import json
from typing import Any

from formresponses import schemas
from survey_platform.questionnaires.definition import Document, given

KEYS = ("name", "type", "label", "required", "min", "max", "regex", "options", "own_address")
_SPELLINGS = {kind: spelling for spelling, kind in reversed(schemas.TYPES.items())}
_DISPLAYED = ("label", "type", "required", "options")


def to_document(schema: Any, fields: list[Document] | None = None) -> Document:
    """Convert a valid schema to a builder document."""
    specs = [spec for _path, spec in schemas.specs_in(schema)]
    document: Document = {"pages": [{"name": "form", "items": []}]}
    indexes = {spec["name"]: index for index, spec in enumerate(specs)}
    if isinstance(schema, dict):
        document["frame"] = [[key] if key in indexes else [key, value] for key, value in schema.items()]
    for spec in specs:
        kept = schema[spec["name"]] if isinstance(schema, dict) else spec
        document["pages"][0]["items"].append(_item_from_spec(spec) | {"spec": kept})
    if fields and [_displayed(field) for field in fields] != [_displayed(field) for field in _default_fields(specs)]:
        document["fields"] = [field | {"place": indexes.get(field["name"])} for field in fields]
    return document


def to_schema(document: Document) -> Any:
    if "frame" not in document:
        return to_specs(document)
    entries = [(str(item.get("name")), _spec_from_item(item, is_named=False)) for item in items_in(document)]
    # Presentation entries keep their positions, and the fields fill the other positions in their new order.
    schema = []
    for entry in document["frame"]:
        if len(entry) == 2:
            schema.append(tuple(entry))
        elif entries:
            schema.append(entries.pop(0))
    return dict(schema + entries)


def to_specs(document: Document) -> list[Document]:
    """Return the fields as a list, in which a repeated name survives and so can be reported."""
    return [_spec_from_item(item) for item in items_in(document)]


def to_fields(document: Document) -> list[Document] | None:
    """Return the display fields that a client sent, changed only where the schema was edited."""
    if "fields" not in document:
        return None
    own = {field["name"]: field for field in document["fields"]}
    fields = []
    for item, now in zip(items_in(document), _default_fields(to_specs(document)), strict=True):
        if item["name"] in own and "spec" in item:
            (before,) = _default_fields([item["spec"] | {"name": item["name"]}])
            fields.append(own[item["name"]] | {key: now[key] for key in _DISPLAYED if now[key] != before[key]})
        else:
            fields.append(now)
    shown = {field["name"] for field in fields}
    indexes = [field["place"] for field in fields if field.get("place") is not None]
    fields += [field for name, field in own.items() if name not in shown and field["place"] is None]
    if indexes == sorted(indexes):
        # The questions were not reordered, so the client's order is kept, with the new ones last.
        order = {name: index for index, name in enumerate(own)}
        fields.sort(key=lambda field: order.get(field["name"], len(order)))
    return [_displayed(field) for field in fields]


def items_in(document: Document) -> list[Document]:
    return [item for page in document["pages"] for item in page.get("items") or []]


def _default_fields(specs: list[Document]) -> list[Document]:
    return schemas.display_fields(json.dumps(specs))


def _displayed(field: Document) -> Document:
    return {key: field[key] for key in ("name", *_DISPLAYED)}


def _item_from_spec(spec: Document) -> Document:
    item = given(schemas.item_of(given(spec)))
    if "options" in item:
        item["options"] = [
            given(option) | {"spec": source} for option, source in zip(item["options"], spec["options"], strict=True)
        ]
    return item


def _spec_from_item(item: Document, *, is_named: bool = True) -> Document:
    spec = dict(item.get("spec") or {})
    before = _item_from_spec(spec | {"name": item.get("name") or "unnamed"}) if spec else {}
    for key in KEYS[1:]:
        if item.get(key) == before.get(key):
            continue
        if key not in item:
            spec.pop(key, None)
        elif key == "type":
            spec[key] = _SPELLINGS.get(item[key], item[key])
        else:
            spec[key] = [_spec_from_option(option) for option in item[key]] if key == "options" else item[key]
    if is_named or "name" in spec:
        return {"name": None} | spec | {"name": item.get("name")}
    return spec


def _spec_from_option(option: Document) -> Any:
    source = option.get("spec")
    edited = {key: option[key] for key in ("value", "label") if key in option}
    if source is not None and edited == given(schemas.option_of(source)):
        return source
    if isinstance(source, dict):
        return {key: value for key, value in source.items() if key != "label" or not isinstance(value, str)} | edited
    return edited if "label" in edited else option.get("value")


def lacks_options(item: Document) -> bool:
    """Whether a select has no options. A schema would accept it as free text, which its author does not expect."""
    return item.get("type") == schemas.TYPES["select"] and not item.get("options")
