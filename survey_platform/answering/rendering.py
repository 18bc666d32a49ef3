"""What the templates need to draw an item of any type."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _

from survey_platform.answering.entries import CHOSEN_READING, TYPED_ON
from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import DISPLAYS, NUMBERS, Item, Text, Type, identity
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.typed import Keyboard
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, entry_name

_MOST_RADIOS = 15
# Not "email", because browsers rewrite what is typed there: Chromium sends straße.example as strasse.example.
_INPUT_TYPES = {Type.DATE: "date", Type.TIME: "time", Type.DATETIME: "datetime-local"}
_ISO_READERS = {Type.DATE: values.read_date, Type.TIME: values.read_time, Type.DATETIME: values.read_datetime}


@dataclass(frozen=True)
class Renderer:
    flow: Flow
    entries: Entries
    faults: Mapping[str, BadValue]
    keyboard: Keyboard

    def items(self, items: Iterable[Item]) -> list[dict[str, Any]]:
        return [self._display(item) if item.type in DISPLAYS else self._question(item) for item in items]

    def _display(self, item: Item) -> dict[str, Any]:
        label = mark_safe(self.flow.html(item.label)) if item.type is Type.HTML else self._rich(item.label)  # noqa: S308
        return self._shared(item, item.type) | {"label": label, "hint": self._rich(item.hint)}

    def _question(self, item: Item) -> dict[str, Any]:
        kind, own = self._control(item)
        fault, hint = self.faults.get(item.name), " ".join(filter(None, [self._rich(item.hint), escape(_limits(item))]))
        described_by = [f"q{item.id}-{part}" for part, is_there in [("hint", hint), ("error", fault)] if is_there]
        return {
            **own,
            **self._shared(item, kind),
            "name": entry_name(item.name),
            "label": self._rich(item.label),
            "hint": SafeString(hint),
            "required": self.flow.is_required(item),
            "described_by": " ".join(described_by),
        }

    def _shared(self, item: Item, kind: str) -> dict[str, Any]:
        fault = self.faults.get(item.name)
        return {
            "template": f"questionnaires/items/{kind}.html",
            "id": f"q{item.id}",
            "plain_label": self.flow.word(item.label),
            "error": self.keyboard.reword(item, fault).message if fault else "",
            "error_is_ours": fault
            and fault.message not in map(self.flow.word, (item.constraint_message, item.required_message)),
        }

    def _rich(self, text: Text) -> SafeString:
        return SafeString(self.flow.rich(text))

    def _control(self, item: Item) -> tuple[str, dict[str, Any]]:
        entered = self.entries.get(entry_name(item.name), [])
        match item.type:
            case Type.BOOLEAN:
                return "tiles", {"choices": _choices([("true", _("Yes")), ("false", _("No"))], entered)}
            case Type.RATING:
                return "tiles", {
                    "choices": _choices([(str(n), str(n)) for n in range(item.min, item.max + 1)], entered)
                }
            case Type.SELECT_ONE if len(item.options) > _MOST_RADIOS:
                return "dropdown", {"choices": self._options(item, entered)}
            case Type.SELECT_ONE | Type.SELECT_MULTIPLE:
                kind = "radio" if item.type is Type.SELECT_ONE else "checkbox"
                return "choices", {"input_type": kind, "choices": self._options(item, entered)}
            case Type.RANKING:
                return "ranking", {
                    "places": [self._options(item, entered[n : n + 1]) for n in range(len(item.options))]
                }
            case Type.MATRIX:
                names = [(row, entry_name(item.name, row.id)) for row in item.rows]
                rows = [
                    {
                        "name": name,
                        "label": self._rich(row.label),
                        "choices": self._options(item, self.entries.get(name, [])),
                    }
                    for row, name in names
                ]
                return "matrix", {"rows": rows}
        return "text", self._text(item, entered[0] if entered else "")

    def _text(self, item: Item, text: str) -> dict[str, Any]:
        fault, typed_on = self.faults.get(item.name), entry_name(item.name, TYPED_ON)
        return {
            "value": text,
            "is_long": item.type is Type.LONG_TEXT or "\n" in text,
            "is_short": item.type in (*NUMBERS, Type.DATE, Type.TIME),
            "input_type": _input_type(item, text),
            "input_mode": _input_mode(item),
            "hidden": [(typed_on, self.entries.get(typed_on, []))],
            "reading_name": entry_name(item.name, CHOSEN_READING),
            "readings": [(each, self._reading(item, each)) for each in fault.readings] if fault else [],
        }

    def _reading(self, item: Item, reading: str) -> str:
        return reading if item.type in NUMBERS else self.keyboard.show_moment(reading)

    def _options(self, item: Item, entered: list[str]) -> list[dict[str, Any]]:
        choices = _choices([(identity(option.value), self.flow.word(option.label)) for option in item.options], entered)
        for choice, option in zip(choices, item.options, strict=True):
            choice |= {"exclusive": option.exclusive, "rich": option.label.rich and self._rich(option.label)}
        return choices


def _input_type(item: Item, text: str) -> str:
    """A date or time input would drop a text that it cannot read. So would a number input, which is never used."""
    with suppress(KeyError, BadValue):
        if not text or _ISO_READERS[item.type](text) in (text, text.removesuffix(":00")):
            return _INPUT_TYPES[item.type]
    return "text"


def _input_mode(item: Item) -> str:
    # A phone's number pad has no minus sign.
    if item.type in NUMBERS and item.min is not None and item.min >= 0:
        return "numeric" if item.type is Type.INTEGER else "decimal"
    return "email" if item.type is Type.EMAIL else ""


def _choices(pairs: list[tuple[str, str]], entered: list[str]) -> list[dict[str, Any]]:
    chosen = set(entered)
    return [{"value": value, "label": label, "chosen": value in chosen} for value, label in pairs]


def _limits(item: Item) -> str:
    if item.type is not Type.SELECT_MULTIPLE:
        return ""
    least = _("Choose at least %(limit)s.") % {"limit": item.min} if (item.min or 0) > 1 else ""
    most = _("Choose at most %(limit)s.") % {"limit": item.max} if item.max else ""
    return f"{least} {most}".strip() or _("Choose all that apply.")
