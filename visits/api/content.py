"""Converts a screen to the contract's five content types, and a client's responses back to answers."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.foundations.refusals import Fault
from survey_platform.questionnaires.definition import INPUTS, TEXTS, Item, Option, is_blank, spelled
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import Shape, type_of
from survey_platform.questionnaires.walk import Screen
from survey_platform.questionnaires.wording import BadValue, not_alone
from visits.rules import has_booleans

Content = dict[str, Any]


@dataclass(frozen=True)
class Input:
    """An input on the contract's screen. A multiple choice, matrix or ranking has one per option, row or place."""

    name: str
    # The option, the matrix row or the index in the ranking that this input stands for.
    part: Option | int | None = None


def inputs_of(item: Item) -> list[Input]:
    if type_of(item).shape is Shape.ORDER:
        return [Input(f"{item.name}:{place + 1}", place) for place in range(len(item.options))]
    if type_of(item).shape not in (Shape.LIST, Shape.MAP):
        return [Input(item.name)] if item.type in INPUTS else []
    parts = item.rows or item.options
    # The values 1 and "1" would give two inputs the same name.
    is_unique = len({spelled(part.value) for part in parts}) == len(parts)
    return [Input(f"{item.name}:{spelled(part.value) if is_unique else part.id}", part) for part in parts]


@dataclass(frozen=True)
class ContentWriter:
    flow: Flow
    formatter: LocaleFormatter

    def content(self, item: Item, value: Any = None, *, was_answered: bool = False) -> Iterator[Content]:
        inputs, label = inputs_of(item), self.flow.word(item.label)
        is_plain_input = inputs == [Input(item.name)]
        if type_of(item).has_html_label:
            yield {
                "content_type": "display_html",
                "content_name": item.name,
                "display_html": self.flow.html(item.label),
            }
        elif is_plain_input:
            yield self._input(item, inputs[0], label, value)
        else:
            yield display_text(item.name, label)
        if item.hint:
            yield display_text(f"{item.name}#hint", self.flow.word(item.hint))
        if not is_plain_input:
            yield from (self._part(item, field, value, was_answered) for field in inputs)

    def _part(self, item: Item, part: Input, value: Any, was_answered: bool) -> Content:
        if not isinstance(part.part, Option):
            place = part.part or 0
            chosen = value[place] if value and place < len(value) else None
            return self._input(item, part, _("Place %(number)s") % {"number": place + 1}, chosen)
        label = self.flow.word(part.part.label)
        if type_of(item).shape is Shape.MAP:
            return self._input(item, part, label, (value or {}).get(spelled(part.part.value)))
        is_ticked = any(item.option(tick) is part.part for tick in value or []) if value or was_answered else None
        return self._input(item, part, label, is_ticked) | {"required": False} | _exclusive(part.part)

    def _choices(self, item: Item) -> list[tuple[Any, str]]:
        options = [(option.value, self.flow.word(option.label)) for option in item.options]
        return options or type_of(item).fixed_choices(item)

    def _input(self, item: Item, field: Input, label: str, value: Any) -> Content:
        if has_booleans(item):
            own: Content = {"content_type": "boolean_input", **_exclusive(item)}
        elif choices := self._choices(item):
            own = {
                "content_type": "select_input",
                "options": [{"option_label": text, "option_value": choice} for choice, text in choices],
            }
            # An earlier answer may be an option that has since been filtered out.
            value = None if item.options and item.option(value) is None else value
        else:
            own = {"content_type": "free_text_input"}
            if item.type in TEXTS and item.max is not None:
                own["max_length"] = item.max
            if expected := self.formatter.expected(item):
                label = f"{label} ({expected})"
            value = None if value is None else self.formatter.write(item, value)
        # The contract lets a client show a label as HTML.
        shared = {
            "content_name": field.name,
            "content_label": escape(label, quote=False),
            "required": self.flow.is_required(item),
        }
        return own | shared | ({} if value is None else {"value": value})


def display_text(name: str, text: str) -> Content:
    return {"content_type": "display_text", "content_name": name, "display_text": text}


def _exclusive(holder: Item | Option) -> Content:
    return {"exclusive": True} if holder.exclusive else {}


class AnswerReader:
    """Reads one POST's `responses` as answers to items, and reports each item's fault against its inputs."""

    def __init__(self, responses: Mapping[str, Any], formatter: LocaleFormatter) -> None:
        self.responses, self.formatter = responses, formatter
        self.items: dict[str, Item] = {}
        self._by_input: dict[str, dict[str, BadValue]] = {}

    def read(self, screen: Screen) -> dict[str, Any]:
        items = screen.items
        self.items = {item.name: item for item in items}
        inputs = [field for item in items for field in inputs_of(item)]
        asked = {field.name for field in inputs}
        displayed = {*self.items, *(f"{item.name}#hint" for item in items if item.hint)}
        unexpected = [
            name
            for name, value in self.responses.items()
            if name not in asked and not (name in displayed and is_blank(value))
        ][:100]
        booleans = [box for item in items if has_booleans(item) for box in inputs_of(item)]
        ticked = sum(self.responses.get(box.name) is True for box in booleans)
        answers = {item.name: self._answer(item, ticked) for item in screen.inputs}
        return answers | dict.fromkeys(unexpected, BadValue("not_on_screen"))

    def faults(self, by_item: Mapping[str, BadValue]) -> list[Fault]:
        found = []
        for name, fault in by_item.items():
            if name in self.items:
                fault = self.formatter.reword(self.items[name], fault)
            by_input = self._by_input.get(name, {}) | self._missing_inputs(self.items.get(name), fault) or {name: fault}
            found += [Fault(key, error.message, error.reason, is_on_screen=True) for key, error in by_input.items()]
        return found

    def _answer(self, item: Item, ticked: int) -> object:
        sent = {field: value for field in inputs_of(item) if not is_blank(value := self.responses.get(field.name))}
        faults = {
            field.name: fault for field, value in sent.items() if (fault := _fault_of(item, field, value, ticked))
        }
        if type_of(item).shape is Shape.ORDER and not faults:
            counts = Counter(map(repr, sent.values()))
            faults = {
                field.name: BadValue("repeated_option") for field, value in sent.items() if counts[repr(value)] > 1
            }
        if faults:
            self._by_input[item.name] = faults
            return next(iter(faults.values()))
        if type_of(item).shape is Shape.LIST:
            return [field.part.value for field, value in sent.items() if value and isinstance(field.part, Option)]
        if type_of(item).shape is Shape.MAP:
            return {spelled(field.part.value): value for field, value in sent.items() if isinstance(field.part, Option)}
        if type_of(item).shape is Shape.ORDER:
            return list(sent.values())
        return self.formatter.read(item, self.responses.get(item.name))

    def _missing_inputs(self, item: Item | None, fault: BadValue) -> dict[str, BadValue]:
        shape = type_of(item).shape if item else None
        if item is None or shape not in (Shape.MAP, Shape.ORDER) or fault.reason in ("constraint", "not_on_screen"):
            return {}
        if shape is Shape.MAP and item.required is not True and item.name in self._by_input:
            return {}
        return {
            field.name: BadValue("required") for field in inputs_of(item) if is_blank(self.responses.get(field.name))
        }


def _fault_of(item: Item, field: Input, value: Any, ticked: int) -> BadValue | None:
    """Check that an input has exactly a value that it offers: `true` is not `1`, and `"3"` is not `3`."""
    if has_booleans(item):
        holder = field.part if isinstance(field.part, Option) else item
        if not isinstance(value, bool):
            return BadValue("not_a_boolean")
        return not_alone() if value and holder.exclusive and ticked > 1 else None
    if type_of(item).is_scale:
        is_on_scale = type(value) in (int, float) and value in range(item.min, item.max + 1)
        return None if is_on_scale else BadValue("not_an_option")
    return BadValue("not_an_option") if item.options and item.option(value) is None else None
