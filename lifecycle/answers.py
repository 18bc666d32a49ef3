"""Converts between the contract's answer objects, which clients send and responses store, and values by name.

An answer object has a `question_id`, and holds the answer under the key for that question's type.
"""

from collections import defaultdict
from typing import Any

from django.conf import settings

from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Option, identity, is_blank, spelled
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.types import Shape, type_of
from survey_platform.questionnaires.walk import all_faults
from survey_platform.questionnaires.wording import BadValue

Answer = dict[str, Any]

# A `value_number` may be text: a draft holds what was typed so far, and completing checks it.
_VALUE_TYPES: dict[str, tuple[tuple[type, ...], str]] = {
    "option_id": ((int,), "Must be a whole number."),
    "answer_text": ((str,), "Must be text."),
    "value_number": ((int, float, str), "Must be a number."),
}
_VALUE_KEYS = (*_VALUE_TYPES, "value_json")
_KEY_FOR_SHAPE = {
    Shape.CHOICE: "option_id",
    Shape.LIST: "option_id",
    Shape.ORDER: "value_json",
    Shape.MAP: "value_json",
}
_KEY_FOR_SCALAR: dict[type, str] = {int: "value_number", float: "value_number", bool: "value_json"}
_MAX_FAULTS = 100


def shape_faults(answers: Any) -> list[Fault]:
    """Check the structure of a list of answer objects, without looking at the survey's questions."""
    if not isinstance(answers, list):
        return [Fault("answers", "Must be a list of answer objects.")]
    faults = []
    for index, answer in enumerate(answers):
        if not isinstance(answer, dict) or type(answer.get("question_id")) is not int:
            faults.append(Fault(f"answers[{index}]", "Must be an object with a whole number as its question_id."))
            continue
        for key, (kinds, message) in _VALUE_TYPES.items():
            value = answer.get(key)
            if value is None or value == "":
                continue
            if type(value) not in kinds:
                faults.append(Fault(f"answers[{index}].{key}", message, question_id=answer["question_id"]))
            elif isinstance(value, str) and len(value) - value.count("\r\n") > settings.MAX_TEXT_LENGTH:
                too_long = BadValue("too_long", limit=settings.MAX_TEXT_LENGTH).message
                faults.append(Fault(f"answers[{index}].{key}", too_long, question_id=answer["question_id"]))
    return faults[:_MAX_FAULTS]


def read(definition: Definition, answers: list[Answer], circumstances: Circumstances) -> tuple[Flow, list[Fault]]:
    """Return the `Flow` for these answers, and a fault for each answer that belongs to no question."""
    by_question: defaultdict[int, list[Answer]] = defaultdict(list)
    for answer in answers:
        by_question[answer["question_id"]].append(answer)

    given: dict[str, object] = {}
    unexpected: list[Fault] = []
    for question_id, objects in by_question.items():
        item = definition.items_by_id.get(question_id)
        if item is None:
            unexpected.append(Fault(f"question {question_id}", "Is not in this survey.", question_id=question_id))
        elif item.type in INPUTS:
            try:
                given[item.name] = _read_item(item, objects)
            except BadValue as unreadable:
                given[item.name] = unreadable
        elif not item.calculation and any(map(_has_value, objects)):
            unexpected.append(Fault(item.name, "Takes no answer.", question_id=question_id))

    return Flow(definition, given, circumstances), unexpected[:_MAX_FAULTS]


def validate_final(
    definition: Definition, answers: list[Answer], circumstances: Circumstances
) -> tuple[list[Answer], dict[str, Any]]:
    """Validate final answers. Return the objects to store and the values, or raise `Invalid` in question order."""
    flow, unexpected = read(definition, answers, circumstances)
    found = all_faults(flow)
    faults = [
        Fault(item.name, fault.message, fault.reason, item.id)
        for item in definition.items
        if (fault := found.get(item.name))
    ]
    if faults or unexpected:
        raise Invalid(*faults, *unexpected)
    asked = {item.id for item in definition.inputs if flow.is_shown(item)}
    return [answer for answer in answers if answer["question_id"] in asked], flow.values()


def answers_to_wire(definition: Definition, values: dict[str, Any]) -> list[Answer]:
    """Convert validated values to answer objects."""
    objects = []
    for item in definition.inputs:
        if (value := values.get(item.name)) is not None:
            objects += [{"question_id": item.id, _key_for(item): sent} for sent in _to_wire_values(item, value)]
    return objects


def _key_for(item: Item) -> str:
    kind = type_of(item)
    if kind.shape is Shape.SCALAR:
        return _KEY_FOR_SCALAR.get(kind.value_type, "answer_text")
    return _KEY_FOR_SHAPE[kind.shape]


def _to_wire_values(item: Item, value: Any) -> list[Any]:
    if not item.options:
        return [value]
    ids = {identity(option.value): option.id for option in item.options}
    if type_of(item).shape is Shape.MAP:
        return [{"row_id": row.id, "column_id": ids[identity(chosen)]} for row, chosen in item.answered_rows(value)]
    chosen = [ids[identity(choice)] for choice in (value if isinstance(value, list) else [value])]
    return [chosen] if type_of(item).shape is Shape.ORDER else chosen


def _has_value(answer: Answer) -> bool:
    return not all(is_blank(answer.get(key)) for key in _VALUE_KEYS)


def _read_item(item: Item, objects: list[Answer]) -> object:
    key = _key_for(item)
    sent = [answer[key] for answer in objects if not is_blank(answer.get(key))]
    if not sent:
        if any(map(_has_value, objects)):
            raise BadValue("wrong_key", f"This question takes its answer in {key}.")
        return None
    if type_of(item).shape is Shape.LIST:
        return [_option(item, option_id).value for option_id in sent]
    if type_of(item).shape is Shape.MAP:
        return _read_matrix(item, sent)
    if len(sent) > 1:
        raise BadValue("repeated", "This question takes one answer object.")
    if type_of(item).shape is Shape.ORDER:
        if not isinstance(sent[0], list):
            raise BadValue("not_a_list", "Must be a list of option ids.")
        return [_option(item, option_id).value for option_id in sent[0]]
    return _option(item, sent[0]).value if type_of(item).shape is Shape.CHOICE else sent[0]


def _option(item: Item, option_id: object) -> Option:
    if type(option_id) is not int or option_id not in item.options_by_id:
        raise BadValue("not_an_option")
    return item.options_by_id[option_id]


def _read_matrix(item: Item, sent: list[Any]) -> dict[str, object]:
    cells: dict[str, object] = {}
    for cell in sent:
        if not isinstance(cell, dict) or type(cell.get("row_id")) is not int:
            raise BadValue("not_a_cell", "Each answer object must hold one row_id and its column_id.")
        if cell["row_id"] not in item.rows_by_id:
            raise BadValue("not_a_row")
        row = spelled(item.rows_by_id[cell["row_id"]].value)
        if row in cells:
            raise BadValue("repeated", "Each row takes one answer object.")
        cells[row] = None if is_blank(cell.get("column_id")) else _option(item, cell["column_id"]).value
    return cells
