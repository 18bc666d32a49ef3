"""A questionnaire as plain, immutable objects, read from a document that has been checked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

Document = dict[str, Any]
Scalar = str | int | float | bool

DEFAULT_LANGUAGES = ["en"]
DEFAULT_RATING = (1, 5)


class Type(StrEnum):
    NOTE = "note"
    HTML = "html"
    TEXT = "text"
    LONG_TEXT = "long_text"
    EMAIL = "email"
    INTEGER = "integer"
    NUMBER = "number"
    DATE = "date"
    TIME = "time"
    BOOLEAN = "boolean"
    SELECT_ONE = "select_one"
    SELECT_MULTIPLE = "select_multiple"
    RATING = "rating"
    MATRIX = "matrix"
    RANKING = "ranking"
    CALCULATE = "calculate"


DISPLAYS = frozenset({Type.NOTE, Type.HTML})
TEXTS = frozenset({Type.TEXT, Type.LONG_TEXT, Type.EMAIL})
NUMBERS = frozenset({Type.INTEGER, Type.NUMBER, Type.RATING})
CHOICES = frozenset({Type.SELECT_ONE, Type.SELECT_MULTIPLE, Type.MATRIX, Type.RANKING})
INPUTS = frozenset(Type) - DISPLAYS - {Type.CALCULATE}


def is_blank(value: object) -> bool:
    """`0` and `false` are answers; these are not."""
    return value is None or value in ("", [], {})


def spelled(value: Scalar) -> str:
    """A value as text, the way JSON writes it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return str(int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e21 else value)


def identity(value: Scalar) -> str:
    """What tells option values apart. In Python `True == 1`; here `true`, `1` and `"1"` all differ."""
    return f'"{value}"' if isinstance(value, str) else spelled(value)


@dataclass(frozen=True)
class Text:
    fallback: str = ""
    translations: Mapping[str, str] = field(default_factory=dict)

    def __str__(self) -> str:
        return self.fallback

    def __bool__(self) -> bool:
        return bool(self.fallback)

    def in_language(self, language: str) -> str:
        return self.translations.get(language) or self.fallback


@dataclass(frozen=True, eq=False)
class Option:
    """An option, or a matrix's row."""

    id: int
    value: Scalar
    label: Text
    exclusive: bool = False
    attributes: Mapping[str, Scalar] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Item:
    id: int
    name: str
    type: Type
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


@dataclass(frozen=True, eq=False)
class Page:
    """A page, an ending, or a page's other options."""

    name: str
    title: Text
    items: tuple[Item, ...]
    relevant: str | None = None
    continue_label: Text = field(default_factory=Text)
    can_go_back: bool = True
    can_cancel: bool = True
    other_options: "Page | None" = None


@dataclass(frozen=True, eq=False)
class Definition:
    languages: tuple[str, ...]
    pages: tuple[Page, ...]
    endings: tuple[Page, ...] = ()

    @cached_property
    def items(self) -> tuple[Item, ...]:
        """The items of the pages, in order."""
        return tuple(item for page in self.pages for item in page.items)

    @cached_property
    def inputs(self) -> tuple[Item, ...]:
        return tuple(item for item in self.items if item.type in INPUTS)

    @cached_property
    def items_by_id(self) -> dict[int, Item]:
        return {item.id: item for item in self.items}


def placed_items(document: Document) -> Iterator[tuple[str, Document]]:
    """Every item of a document with its place, as the very objects that the document holds."""
    for section in ("pages", "endings"):
        for number, page in enumerate(document.get(section) or []):
            for suffix, holder in (("", page), (".other_options", page.get("other_options") or {})):
                for index, item in enumerate(holder.get("items") or []):
                    yield f"{section}[{number}]{suffix}.items[{index}]", item


def given(document: Document) -> Document:
    """Without the keys that are `null` or `""`, which count as absent."""
    return {key: value for key, value in document.items() if value is not None and value != ""}


def load(document: Document) -> Definition:
    languages = document.get("languages") or DEFAULT_LANGUAGES
    return Definition(
        languages=tuple(languages),
        pages=tuple(_page(page, languages[0]) for page in document["pages"]),
        endings=tuple(_page(ending, languages[0]) for ending in document.get("endings") or []),
    )


def load_item(document: Document, language: str) -> Item:
    keys = {"id": 0, "label": document["name"]} | given(document)
    keys["type"] = Type(keys["type"])
    for key in keys.keys() & {"label", "hint", "constraint_message"}:
        keys[key] = _text(keys[key], language)
    for key in keys.keys() & {"options", "rows"}:
        keys[key] = tuple(_option(option, language) for option in keys[key])
    if keys["type"] is Type.RATING:
        keys["min"], keys["max"] = keys.get("min", DEFAULT_RATING[0]), keys.get("max", DEFAULT_RATING[1])
    return Item(**keys)


def _page(document: Document, language: str) -> Page:
    keys: Document = {"name": "", "title": "", "items": []} | given(document)
    keys["items"] = tuple(load_item(item, language) for item in keys["items"])
    for key in keys.keys() & {"title", "continue_label"}:
        keys[key] = _text(keys[key], language)
    if "other_options" in keys:
        keys["other_options"] = _page(keys["other_options"], language)
    return Page(**keys)


def _option(document: Document, language: str) -> Option:
    keys: Document = {"id": 0, "label": spelled(document["value"])} | given(document)
    keys["label"] = _text(keys["label"], language)
    return Option(**keys)


def _text(text: str | dict[str, str], language: str) -> Text:
    return Text(text) if isinstance(text, str) else Text(text[language], text)
