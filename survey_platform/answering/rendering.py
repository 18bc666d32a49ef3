"""Builds the template context for an item of any type."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, time
from typing import Any

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from survey_platform.answering.entries import CHOSEN_READING, TYPED_ON
from survey_platform.questionnaires.definition import DISPLAYS, NUMBERS, Item, Option, Text, identity
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import Family, Shape, type_of
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, entry_name

_MOST_RADIOS = 15


@dataclass(frozen=True)
class Renderer:
    flow: Flow
    entries: Entries
    faults: Mapping[str, BadValue]
    formatter: LocaleFormatter

    def items(self, items: Iterable[Item]) -> list[dict[str, Any]]:
        return [self._display(item) if item.type in DISPLAYS else self._question(item) for item in items]

    def _display(self, item: Item) -> dict[str, Any]:
        label = mark_safe(self.flow.html(item.label)) if type_of(item).has_html_label else self._rich(item.label)  # noqa: S308
        return self._common_context(item) | {"label": label, "hint": self._rich(item.hint)}

    def _question(self, item: Item) -> dict[str, Any]:
        fault, hint = (
            self.faults.get(item.name),
            " ".join(filter(None, [self._rich(item.hint), escape(_limits_hint(item))])),
        )
        described_by = [f"q{item.id}-{part}" for part, is_there in [("hint", hint), ("error", fault)] if is_there]
        return {
            **self._common_context(item),
            **self._control(item),
            "name": entry_name(item.name),
            "label": self._rich(item.label),
            "hint": SafeString(hint),
            "required": self.flow.is_required(item),
            "described_by": " ".join(described_by),
        }

    def _common_context(self, item: Item) -> dict[str, Any]:
        fault = self.faults.get(item.name)
        return {
            "template": f"questionnaires/items/{type_of(item).template}",
            "id": f"q{item.id}",
            "plain_label": self.flow.word(item.label),
            "error": self.formatter.reword(item, fault).message if fault else "",
            "error_is_ours": fault
            and fault.message not in map(self.flow.word, (item.constraint_message, item.required_message)),
        }

    def _rich(self, text: Text) -> SafeString:
        return SafeString(self.flow.rich(text))

    def _control(self, item: Item) -> dict[str, Any]:
        kind, entered = type_of(item), self.entries.get(entry_name(item.name), [])
        match kind.shape:
            case Shape.CHOICE if len(item.options) > _MOST_RADIOS:
                return {"template": "questionnaires/items/dropdown.html", "choices": self._options(item, entered)}
            case Shape.CHOICE | Shape.LIST:
                return {"input_type": kind.input_type, "choices": self._options(item, entered)}
            case Shape.ORDER:
                return {"places": [self._options(item, entered[n : n + 1]) for n in range(len(item.options))]}
            case Shape.MAP:
                return {"rows": [self._row(item, row) for row in item.rows]}
        if fixed := kind.fixed_choices(item):
            pairs = [(identity(value), kind.quote(item, value, str, None)) for value, _english in fixed]
            return {"choices": _choices(pairs, entered)}
        return self._text(item, entered[0] if entered else "")

    def _row(self, item: Item, row: Option) -> dict[str, Any]:
        choices = self._options(item, self.entries.get(name := entry_name(item.name, row.id), []))
        return {"name": name, "label": self._rich(row.label), "choices": choices}

    def _text(self, item: Item, text: str) -> dict[str, Any]:
        fault, typed_on = self.faults.get(item.name), entry_name(item.name, TYPED_ON)
        return {
            "value": text,
            "is_long": type_of(item).is_multiline or "\n" in text,
            "is_short": type_of(item).value_type in (int, float, date, time),
            "input_type": _input_type(item, text),
            "input_mode": type_of(item).input_mode(item),
            "hidden": [(typed_on, self.entries.get(typed_on, []))],
            "reading_name": entry_name(item.name, CHOSEN_READING),
            "readings": [(reading, self._reading_label(item, reading)) for reading in fault.readings] if fault else [],
        }

    def _reading_label(self, item: Item, reading: str) -> str:
        return reading if item.type in NUMBERS else self.formatter.show_moment(reading)

    def _options(self, item: Item, entered: list[str]) -> list[dict[str, Any]]:
        choices = _choices([(identity(option.value), self.flow.word(option.label)) for option in item.options], entered)
        for choice, option in zip(choices, item.options, strict=True):
            choice |= {"exclusive": option.exclusive, "rich": option.label.rich and self._rich(option.label)}
        return choices


def _input_type(item: Item, text: str) -> str:
    """Return the HTML input type, or "text" for a value that a date or time input would drop as unreadable."""
    # A number input would drop such a value too, and is never used.
    kind = type_of(item)
    with suppress(BadValue):
        if not text or kind.family is not Family.TEMPORAL:
            return kind.input_type
        if kind.clean(replace(item, min=None, max=None), text) in (text, text.removesuffix(":00")):
            return kind.input_type
    return "text"


def _choices(pairs: list[tuple[str, str]], entered: list[str]) -> list[dict[str, Any]]:
    chosen = set(entered)
    return [{"value": value, "label": label, "chosen": value in chosen} for value, label in pairs]


def _limits_hint(item: Item) -> str:
    if type_of(item).shape is not Shape.LIST:
        return ""
    least = _("Choose at least %(limit)s.") % {"limit": item.min} if (item.min or 0) > 1 else ""
    most = _("Choose at most %(limit)s.") % {"limit": item.max} if item.max else ""
    return f"{least} {most}".strip() or _("Choose all that apply.")
