"""An item of a questionnaire, with its options and texts, as plain immutable objects."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

Scalar = str | int | float | bool


def is_blank(value: object) -> bool:
    """Return whether a value is `None` or empty. `0` and `False` are answers, and are not blank."""
    return value is None or value in ("", [], {})


def spelled(value: Scalar) -> str:
    """Return a value as text, with booleans and numbers written as in JSON."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return str(int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e21 else value)


def identity(value: Scalar) -> str:
    """Return a key that tells option values apart: `true`, `1` and `"1"` differ, though in Python `True == 1`."""
    return f'"{value}"' if isinstance(value, str) else spelled(value)


@dataclass(frozen=True)
class Text:
    """A plain text with its translations. If it was written in Markdown, `rich` holds its unsanitised HTML."""

    fallback: str = ""
    translations: Mapping[str, str] = field(default_factory=dict)
    rich: "Text | None" = None

    def __str__(self) -> str:
        return self.fallback

    def __bool__(self) -> bool:
        return bool(self.fallback)

    def in_language(self, language: str) -> str:
        return self.translations.get(language) or self.fallback

    def through(self, change: Callable[[str], str]) -> "Text":
        return Text(change(self.fallback), {language: change(text) for language, text in self.translations.items()})


@dataclass(frozen=True, eq=False)
class Option:
    """An option of a choice question, or a row of a matrix."""

    id: int
    value: Scalar
    label: Text
    exclusive: bool = False
    attributes: Mapping[str, Scalar] = field(default_factory=dict)
    # The same value with other attributes and labels. An option filter tries them in turn.
    alternatives: tuple["Option", ...] = ()


@dataclass(frozen=True, eq=False)
class Item:
    id: int
    name: str
    # The name of its type. `types.type_of` gives the object that says how the type behaves.
    type: str
    label: Text
    hint: Text = field(default_factory=Text)
    required: bool | str = False
    min: Any = None
    max: Any = None
    regex: str | None = None
    options: tuple[Option, ...] = ()
    rows: tuple[Option, ...] = ()
    default: Any = None
    exclusive: bool = False
    relevant: str | None = None
    constraint: str | None = None
    constraint_message: Text = field(default_factory=Text)
    calculation: str | None = None
    option_filter: str | None = None
    required_message: Text = field(default_factory=Text)
    default_expression: str | None = None
    blocks: bool = False
    own_address: bool = False
    # Whether some item's constraint refers to this item. The loader sets it; it is not a key of the document.
    is_compared: bool = False

    @cached_property
    def options_by_id(self) -> dict[int, Option]:
        return {option.id: option for option in self.options}

    @cached_property
    def rows_by_id(self) -> dict[int, Option]:
        return {row.id: row for row in self.rows}

    @cached_property
    def _options_by_identity(self) -> dict[str, Option]:
        return {identity(option.value): option for option in self.options}

    def option(self, value: object) -> Option | None:
        return self._options_by_identity.get(identity(value)) if isinstance(value, Scalar) else None

    def answered_rows(self, value: Mapping[str, Any]) -> list[tuple[Option, Any]]:
        """Return each row that a matrix's value answers, with that answer."""
        return [(row, value[key]) for row in self.rows if (key := spelled(row.value)) in value]
