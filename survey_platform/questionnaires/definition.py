"""Loads a validated JSON document into the immutable objects that describe a questionnaire."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, cast

from survey_platform.questionnaires import markdown
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.items import Item as Item
from survey_platform.questionnaires.items import Option as Option
from survey_platform.questionnaires.items import Scalar as Scalar
from survey_platform.questionnaires.items import Text as Text
from survey_platform.questionnaires.items import identity as identity
from survey_platform.questionnaires.items import is_blank as is_blank
from survey_platform.questionnaires.items import spelled as spelled
from survey_platform.questionnaires.types import ITEM_TYPES, Family, type_named
from survey_platform.questionnaires.types.number import DEFAULT_RATING as DEFAULT_RATING

Document = dict[str, Any]

DEFAULT_LANGUAGES = ["en"]
TEXT_KEYS = frozenset({"title", "continue_label", "label", "hint", "constraint_message", "required_message"})
TRANSLATED_SETTINGS = ("title", "description", "closing_text")


# An enum of the item types' names. Each member is its type's name in capitals.
Type: Any = cast(Any, StrEnum)("Type", [name.upper() for name in ITEM_TYPES])
DISPLAYS, TEXTS, NUMBERS, CHOICES, CALCULATIONS = (
    frozenset(name for name in Type if type_named(name).family is family)
    for family in (Family.DISPLAY, Family.TEXT, Family.NUMBER, Family.CHOICE, Family.CALCULATION)
)
INPUTS = frozenset(Type) - DISPLAYS - CALCULATIONS


@dataclass(frozen=True, eq=False)
class Page:
    """A page of a questionnaire. An ending, and the `other_options` of a page, are also pages."""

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
    # Whether the document has `languages`. If not, its texts are treated as English but may be in any language.
    names_languages: bool = True
    quote_labels: bool = False
    # By language, the translations of the title, description and closing text. The originals are settings.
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
    """Yield the JSON path and the dict of every item in a document. The dicts are not copies."""
    for section in ("pages", "endings"):
        for number, page in enumerate(document.get(section) or []):
            for suffix, container in (("", page), (".other_options", page.get("other_options") or {})):
                for index, item in enumerate(container.get("items") or []):
                    yield f"{section}[{number}]{suffix}.items[{index}]", item


def given(document: Document) -> Document:
    """Return the document without the keys whose value is `null` or `""`, which count as absent."""
    return {key: value for key, value in document.items() if value is not None and value != ""}


def load(document: Document) -> Definition:
    languages = document.get("languages") or DEFAULT_LANGUAGES
    constraints = " ".join(item.get("constraint") or "" for _path, item in placed_items(document))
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
    names_in_constraints: frozenset[str] = frozenset()

    def page(self, document: Document) -> Page:
        keys = self._with_texts({"name": "", "title": "", "items": []} | given(document))
        keys["items"] = tuple(map(self.item, keys["items"]))
        if "other_options" in keys:
            keys["other_options"] = self.page(keys["other_options"])
        return Page(**keys)

    def item(self, document: Document) -> Item:
        limits = type_named(document["type"]).default_limits
        keys = self._with_texts({"id": 0, "label": document["name"], **limits} | given(document))
        keys["type"] = Type(keys["type"])
        for key in keys.keys() & {"options", "rows"}:
            keys[key] = tuple(map(self._option, keys[key]))
        return Item(**keys, is_compared=keys["name"] in self.names_in_constraints)

    def _option(self, document: Document) -> Option:
        keys: Document = {"id": 0, "label": spelled(document["value"])} | given(document)
        others = keys.pop("alternatives", ())
        return Option(
            **self._with_texts(keys), alternatives=tuple(self._option(keys | given(other)) for other in others)
        )

    def _with_texts(self, keys: Document) -> Document:
        texts = {key: self._text(keys[key]) for key in keys.keys() & TEXT_KEYS}
        if self.is_markdown:
            has_html_label = "type" in keys and type_named(keys["type"]).has_html_label
            sources = texts.keys() - {"label"} if has_html_label else set(texts)
            texts |= {key: _from_markdown(texts[key]) for key in sources}
        return keys | texts

    def _text(self, text: str | dict[str, str]) -> Text:
        return Text(text) if isinstance(text, str) else Text(text[self.language], text)


def _from_markdown(source: Text) -> Text:
    if not any(map(markdown.has_markup, (source.fallback, *source.translations.values()))):
        return source
    return replace(source.through(markdown.to_plain), rich=source.through(markdown.to_html))
