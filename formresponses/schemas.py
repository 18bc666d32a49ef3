"""Compiles a form's schema to the shared questionnaire items, which then do all the checking."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires import values
from survey_platform.questionnaires.checking import check_items
from survey_platform.questionnaires.definition import Definition, Document, Type, given, load
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.problems import Problems, did_you_mean, quoted
from survey_platform.questionnaires.wording import BadValue

TYPES = {
    "text": Type.TEXT,
    "textarea": Type.LONG_TEXT,
    "longtext": Type.LONG_TEXT,
    "email": Type.EMAIL,
    "number": Type.NUMBER,
    "date": Type.DATE,
    "boolean": Type.BOOLEAN,
    "switch": Type.BOOLEAN,
    "select": Type.SELECT_ONE,
}
PRESENTATION = ("blocks", "styles")
_RULES = ("required", "min", "max", "regex")
_MAX_UNKNOWN_FIELDS = 100


def validate_schema(schema: Any) -> str:
    """Validate a schema and return it as JSON text, which keeps a map's order. Raises `Invalid`."""
    problems = Problems()
    check_items(problems, _items(schema, problems))
    problems.refuse_if_any()
    return json.dumps(schema, ensure_ascii=False)


@lru_cache(maxsize=128)
def compiled(source: str) -> Definition:
    items = [{**item, "id": number} for number, (_path, item) in enumerate(_items(json.loads(source), Problems()), 1)]
    return load({"pages": [{"name": "form", "items": items}]})


def clean_answers(source: str, answers: Mapping[str, Any], *, completed: bool) -> dict[str, Any]:
    """Validate answers and return those to store, in the schema's order. Raises `Invalid`, naming each bad field."""
    definition = compiled(source)
    flow = Flow(definition, answers, Circumstances())
    faults = [
        Fault(name, fault.message, fault.reason)
        for name, fault in flow.faults(definition.inputs, finished=completed).items()
    ]
    names = {item.name for item in definition.inputs}
    unknown_names = [name for name in answers if name not in names][:_MAX_UNKNOWN_FIELDS]
    faults += [Fault(name, _("This form has no such field."), "unknown") for name in unknown_names]
    if faults:
        raise Invalid(*faults)
    return flow.values()


def display_fields(source: str) -> list[dict[str, Any]]:
    """Derive display fields from the schema, for a version whose creator sent none."""
    specs = [spec for _path, spec in specs_in(json.loads(source))]
    return [
        {
            "name": item.name,
            "label": str(item.label),
            "type": spec["type"].lower(),
            "required": item.required,
            "options": spec.get("options"),
        }
        for spec, item in zip(specs, compiled(source).inputs, strict=True)
    ]


def specs_in(schema: list[Any] | Document) -> Iterator[tuple[str, Any]]:
    if isinstance(schema, list):
        yield from ((f"schema[{index}]", spec) for index, spec in enumerate(schema))
        return
    for name, spec in schema.items():
        # Any other key belongs to the client's form builder, and is stored but not read.
        if name not in PRESENTATION and isinstance(spec, dict) and spec.keys() & {"type", *_RULES}:
            yield f"schema.{name}", {**spec, "name": name}


def _items(schema: Any, problems: Problems) -> Iterator[tuple[str, Document]]:
    if not isinstance(schema, list | dict):
        problems.add("schema", _("Must be a list of fields, or a map from name to field."))
        return
    if isinstance(schema, dict) and schema.keys() - PRESENTATION and not any(specs_in(schema)):
        problems.add("schema", _("Must be a list of fields, or a map from name to field."))
    for path, spec in specs_in(schema):
        if not isinstance(spec, dict):
            problems.add(path, _("Must be an object."))
        elif not isinstance(spec.get("type"), str) or spec["type"].lower() not in TYPES:
            unknown = _("Unknown type %(type)s. The types are %(types)s.")
            words = {"type": quoted(spec.get("type", "")), "types": ", ".join(TYPES)}
            problems.add(f"{path}.type", unknown % words + did_you_mean(spec.get("type"), TYPES))
        elif not isinstance(given(spec).get("required", False), bool):
            problems.add(f"{path}.required", _("Must be true or false."))
        else:
            yield path, item_of(given(spec))


def item_of(spec: Document) -> Document:
    """Convert a field in a form's schema to a questionnaire item."""
    item = {key: spec[key] for key in ("name", "own_address", *_RULES) if key in spec}
    item["type"] = TYPES[spec["type"].lower()]
    if isinstance(spec.get("label"), str):
        item["label"] = spec["label"]
    if item["type"] is Type.SELECT_ONE:
        options = spec.get("options") or None
        item["options"] = [option_of(option) for option in options] if isinstance(options, list) else options
        item["type"] = Type.SELECT_ONE if options else Type.TEXT
    if item["type"] is Type.DATE:
        for key in item.keys() & {"min", "max"}:
            with suppress(BadValue):
                item[key] = values.read_date(item[key])
    return item


def option_of(option: Any) -> Document:
    """Convert an option in a form's schema, an object or a bare value, to a questionnaire option."""
    if not isinstance(option, dict):
        return {"value": option}
    label = option.get("label")
    return {"value": option.get("value", label), "label": label if isinstance(label, str) else None}
