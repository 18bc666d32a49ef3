"""A questionnaire as plain, immutable objects, read from a document that has been checked."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

from survey_platform.questionnaires import markdown
from survey_platform.questionnaires.expressions.syntax import REFERENCE

Document = dict[str, Any]
Scalar = str | int | float | bool

DEFAULT_LANGUAGES = ["en"]
DEFAULT_RATING = (1, 5)
TEXT_KEYS = frozenset({"title", "continue_label", "label", "hint", "constraint_message", "required_message"})
TRANSLATED_SETTINGS = ("title", "description", "closing_text")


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
    DATETIME = "datetime"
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
    """Always plain. One that was written in Markdown also has its HTML, not yet sanitised, as `rich`."""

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
        return Text(change(self.fallback), {language: change(each) for language, each in self.translations.items()})


@dataclass(frozen=True, eq=False)
class Option:
    """An option, or a matrix's row."""

    id: int
    value: Scalar
    label: Text
    exclusive: bool = False
    attributes: Mapping[str, Scalar] = field(default_factory=dict)
    # The same value under other attributes and labels, for a filter to try in turn.
    alternatives: tuple["Option", ...] = ()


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
    required_message: Text = field(default_factory=Text)
    default_expression: str | None = None
    blocks: bool = False
    own_address: bool = False
    # Not a key: whether the constraint of some item names this one.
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
    language_names: Mapping[str, str] = field(default_factory=dict)
    # Without the key `languages`, the texts count as English, and may really be in any language.
    names_languages: bool = True
    quote_labels: bool = False
    # By language: the title, description and closing text, whose originals are settings of the questionnaire.
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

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
    constraints = " ".join(item.get("constraint") or "" for _place, item in placed_items(document))
    loader = _Loader(languages[0], bool(document.get("markdown")), frozenset(REFERENCE.findall(constraints)))
    return Definition(
        languages=tuple(languages),
        pages=tuple(map(loader.page, document["pages"])),
        endings=tuple(map(loader.page, document.get("endings") or [])),
        language_names=document.get("language_names") or {},
        names_languages=bool(document.get("languages")),
        quote_labels=bool(document.get("quote_labels")),
        translations=document.get("translations") or {},
    )


def load_item(document: Document, language: str) -> Item:
    return _Loader(language).item(document)


@dataclass(frozen=True)
class _Loader:
    language: str
    is_markdown: bool = False
    compared: frozenset[str] = frozenset()

    def page(self, document: Document) -> Page:
        keys = self._worded({"name": "", "title": "", "items": []} | given(document))
        keys["items"] = tuple(map(self.item, keys["items"]))
        if "other_options" in keys:
            keys["other_options"] = self.page(keys["other_options"])
        return Page(**keys)

    def item(self, document: Document) -> Item:
        keys = self._worded({"id": 0, "label": document["name"]} | given(document))
        keys["type"] = Type(keys["type"])
        for key in keys.keys() & {"options", "rows"}:
            keys[key] = tuple(map(self._option, keys[key]))
        if keys["type"] is Type.RATING:
            keys["min"], keys["max"] = keys.get("min", DEFAULT_RATING[0]), keys.get("max", DEFAULT_RATING[1])
        return Item(**keys, is_compared=keys["name"] in self.compared)

    def _option(self, document: Document) -> Option:
        keys: Document = {"id": 0, "label": spelled(document["value"])} | given(document)
        others = keys.pop("alternatives", ())
        return Option(**self._worded(keys), alternatives=tuple(self._option(keys | given(each)) for each in others))

    def _worded(self, keys: Document) -> Document:
        texts = {key: self._text(keys[key]) for key in keys.keys() & TEXT_KEYS}
        if self.is_markdown:
            sources = texts.keys() - ({"label"} if keys.get("type") == Type.HTML else set())
            texts |= {key: _from_markdown(texts[key]) for key in sources}
        return keys | texts

    def _text(self, text: str | dict[str, str]) -> Text:
        return Text(text) if isinstance(text, str) else Text(text[self.language], text)


def _from_markdown(source: Text) -> Text:
    if not any(map(markdown.has_markup, (source.fallback, *source.translations.values()))):
        return source
    return replace(source.through(markdown.to_plain), rich=source.through(markdown.to_html))
