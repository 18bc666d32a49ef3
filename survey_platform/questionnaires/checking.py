"""Checks a definition whole, before it is stored."""

import re
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.foundations.languages import TAG
from survey_platform.questionnaires import patterns, values
from survey_platform.questionnaires.definition import (
    DEFAULT_LANGUAGES,
    DISPLAYS,
    INPUTS,
    TEXT_KEYS,
    TRANSLATED_SETTINGS,
    Document,
    Scalar,
    Type,
    identity,
    load_item,
    spelled,
)
from survey_platform.questionnaires.limits import check_limits
from survey_platform.questionnaires.logic_checks import LogicChecker
from survey_platform.questionnaires.problems import Problems, did_you_mean, quoted
from survey_platform.questionnaires.types import Shape, type_named
from survey_platform.questionnaires.wording import BadValue

LARGEST_ID = 2**31 - 1

_NAME = re.compile(r"[^\W\d][\w.-]{0,99}")
_ANY_NAME = re.compile(r".{1,100}")
_ALL = frozenset(Type)
# Each key of an item, with the types that it applies to.
ITEM_KEYS = {
    key: frozenset(name for name in Type if key in type_named(name).keys)
    for key in sorted({key for name in Type for key in type_named(name).keys})
}
_DEFINITION_KEYS = ["languages", "language_names", "translations", "markdown", "quote_labels", "pages", "endings"]
_ROW_KEYS = ["id", "value", "label"]
_OPTION_KEYS = [*_ROW_KEYS, "exclusive", "attributes", "alternatives"]
_ENDING_KEYS = ["name", "title", "items", "relevant"]
_PAGE_KEYS = [*_ENDING_KEYS, "continue_label", "can_go_back", "can_cancel", "other_options"]
_FLAG_KEYS = {"can_go_back", "can_cancel", "exclusive", "blocks", "markdown", "quote_labels", "own_address"}
_EXPRESSION_KEYS = {"relevant", "constraint", "calculation", "option_filter", "default_expression"}


def check(document: object) -> None:
    """Raises `Invalid` with every problem, each at its place under `definition`."""
    with patterns.Allowance():
        _Checker(Problems()).check(document)


def check_items(problems: Problems, items: Iterable[tuple[str, Document]]) -> None:
    """For items that stand by themselves, such as a form's fields, whose names need not fit in an expression."""
    checker = _Checker(problems, names=_ANY_NAME)
    for place, item in items:
        checker.item(place, item, INPUTS)


class _Checker:
    def __init__(self, problems: Problems, names: re.Pattern[str] = _NAME) -> None:
        self.names = names
        self.logic = LogicChecker(problems)
        self.problems = problems
        self.languages = DEFAULT_LANGUAGES
        self.page_names: dict[str, str] = {}
        self.item_names: dict[str, str] = {}
        self.item_ids: dict[int, str] = {}
        self.item_count = 0

    def check(self, document: object) -> None:
        keys = self.problems.keys("definition", document, _DEFINITION_KEYS)
        if keys is not None:
            if "languages" in keys:
                self.read_languages(keys["languages"])
            self.language_names(keys.get("language_names", {}))
            self.translations(keys.get("translations", {}))
            self.plain_keys("definition", keys)
            for place, page in self.problems.each("definition.pages", keys.get("pages"), needed=True):
                self.page(place, page, _PAGE_KEYS, _ALL)
            for place, ending in self.problems.each("definition.endings", keys.get("endings")):
                self.page(place, ending, _ENDING_KEYS, _ALL - INPUTS)
            self.logic.names.update(self.item_names)
            self.logic.check(keys)
        self.problems.refuse_if_any()

    def read_languages(self, languages: Any) -> None:
        seen: dict[str, str] = {}
        for place, language in self.problems.each("definition.languages", languages, needed=True):
            if isinstance(language, str) and TAG.fullmatch(language):
                self.problems.unique(place, language, seen)
            else:
                self.problems.add(place, "Must be a language code, like 'en' or 'pt-BR'.")
        self.languages = list(seen) or DEFAULT_LANGUAGES

    def language_names(self, names: Any) -> None:
        for language, name in (self.problems.keys("definition.language_names", names, self.languages) or {}).items():
            if not isinstance(name, str):
                self.problems.add(f"definition.language_names.{language}", _("Must be text."))

    def translations(self, translations: Any) -> None:
        place = "definition.translations"
        for language, texts in (self.problems.keys(place, translations, self.languages) or {}).items():
            for key, text in (self.problems.keys(f"{place}.{language}", texts, TRANSLATED_SETTINGS) or {}).items():
                if not isinstance(text, str):
                    self.problems.add(f"{place}.{language}.{key}", _("Must be text."))

    def page(self, place: str, page: Any, known: list[str], types: frozenset[str]) -> None:
        keys = self.problems.keys(place, page, known)
        if keys is None:
            return
        if "name" in known:
            self.name(f"{place}.name", keys.get("name"), self.page_names)
        self.plain_keys(place, keys)
        for item_place, item in self.problems.each(f"{place}.items", keys.get("items")):
            self.item(item_place, item, types)
        if "other_options" in keys:
            self.page(f"{place}.other_options", keys["other_options"], ["title", "items"], DISPLAYS)

    def item(self, place: str, item: Any, types: frozenset[str]) -> None:
        self.item_count += 1
        if self.item_count > settings.MAX_ITEMS:
            self.problems.add(place, _("A questionnaire has at most %(limit)s items.") % {"limit": settings.MAX_ITEMS})
            self.problems.refuse_if_any()
        problems_before = len(self.problems)
        keys = self.problems.keys(place, item, ITEM_KEYS)
        if keys is None:
            return
        self.name(f"{place}.name", keys.get("name"), self.item_names)
        self.id(place, keys, self.item_ids)
        self.plain_keys(place, keys)
        if kind := self.type(f"{place}.type", keys.get("type"), types):
            self.typed_keys(place, kind, keys)
        if keys.get("blocks") and not types >= INPUTS:
            self.problems.add(f"{place}.blocks", "Only a note on a page can block the way.")
        if "default" in keys and len(self.problems) == problems_before:
            try:
                values.clean(load_item(keys, self.languages[0]), keys["default"])
            except BadValue as fault:
                self.problems.add(f"{place}.default", fault.message)

    def type(self, place: str, name: Any, allowed: frozenset[str]) -> str | None:
        if not isinstance(name, str) or name not in _ALL:
            hint = did_you_mean(name, Type) or f" The types are {', '.join(Type)}."
            self.problems.add(place, ("Is required." if name is None else f"Unknown type {quoted(name)}.") + hint)
            return None
        if name not in allowed:
            self.problems.add(place, f"Nothing can be asked here: use {' or '.join(sorted(allowed))}.")
        return name

    def typed_keys(self, place: str, kind: str, keys: Document) -> None:
        for key, value in keys.items():
            says_nothing = value == [] or (value is False and key in ("required", "exclusive", "own_address"))
            if kind not in ITEM_KEYS[key] and not says_nothing:
                self.problems.add(f"{place}.{key}", _("Does not apply to the type '%(type)s'.") % {"type": kind})
        if kind in ITEM_KEYS["min"]:
            check_limits(self.problems, place, type_named(kind), keys)
        if kind in ITEM_KEYS["options"]:
            self.options(f"{place}.options", keys.get("options"), kind, _OPTION_KEYS)
        if kind in ITEM_KEYS["rows"]:
            rows = self.options(f"{place}.rows", keys.get("rows"), kind, _ROW_KEYS)
            self.logic.names.update(f"{keys.get('name')}.{row}" for row in rows)
        if kind in ITEM_KEYS["calculation"] and "calculation" not in keys:
            self.problems.add(f"{place}.calculation", "Is required.")
        least, options = keys.get("min"), keys.get("options")
        if isinstance(least, int) and isinstance(options, list) and 0 < len(options) < least:
            self.problems.add(f"{place}.min", f"There are only {len(options)} options to choose from.")

    def options(self, place: str, options: Any, kind: str, known: list[str]) -> list[str]:
        """Gives their values, as text."""
        if isinstance(options, list) and len(options) > settings.MAX_OPTIONS:
            self.problems.add(place, _("An item has at most %(limit)s of these.") % {"limit": settings.MAX_OPTIONS})
            return []
        ids: dict[int, str] = {}
        seen: dict[str, str] = {}
        # A matrix's answer is keyed by its rows' values as text, where 1 and "1" would meet.
        distinct = spelled if known is _ROW_KEYS else identity
        for inner, option in self.problems.each(place, options, needed=True):
            keys = self.problems.keys(inner, option, known)
            if keys is None:
                continue
            if isinstance(keys.get("value"), Scalar):
                self.problems.unique(f"{inner}.value", distinct(keys["value"]), seen)
            else:
                self.problems.add(f"{inner}.value", _("Must be text that is not empty, a number, or true or false."))
            if keys.get("exclusive") is True and type_named(kind).shape is not Shape.LIST:
                self.problems.add(f"{inner}.exclusive", f"Does not apply to the type '{kind}'.")
            self.id(inner, keys, ids)
            self.offering(inner, keys)
            for other, alternative in self.problems.each(f"{inner}.alternatives", keys.get("alternatives")):
                self.offering(other, self.problems.keys(other, alternative, ["label", "attributes"]) or {})
        return list(seen)

    def offering(self, place: str, keys: Document) -> None:
        """What an option and each of its alternatives have."""
        attributes = keys.get("attributes", {})
        if not isinstance(attributes, dict) or not all(isinstance(v, Scalar) for v in attributes.values()):
            self.problems.add(f"{place}.attributes", "Must map names to text, numbers, or true or false.")
        self.plain_keys(place, keys)

    def name(self, place: str, name: Any, seen: dict[str, str]) -> None:
        if isinstance(name, str) and self.names.fullmatch(name):
            self.problems.unique(place, name, seen)
        else:
            self.problems.add(
                place,
                _("Must be a name of 100 characters at most, such as first_name: a letter, then letters, digits or _."),
            )

    def id(self, place: str, keys: Document, seen: dict[int, str]) -> None:
        if "id" not in keys:
            return
        if type(keys["id"]) is int and 1 <= keys["id"] <= LARGEST_ID:
            self.problems.unique(f"{place}.id", keys["id"], seen)
        else:
            self.problems.add(f"{place}.id", f"Must be a whole number from 1 to {LARGEST_ID}.")

    def plain_keys(self, place: str, keys: Document) -> None:
        """The keys that mean the same wherever they stand."""
        for key, value in keys.items():
            if key in TEXT_KEYS:
                self.text(f"{place}.{key}", value)
            elif key in _FLAG_KEYS and not isinstance(value, bool):
                self.problems.add(f"{place}.{key}", "Must be true or false.")
            elif (key in _EXPRESSION_KEYS or key == "required") and isinstance(value, str):
                self.logic.expressions.append((f"{place}.{key}", key, value, keys))
            elif key in _EXPRESSION_KEYS:
                self.problems.add(f"{place}.{key}", "Must be an expression, as text.")
            elif key == "required" and not isinstance(value, bool):
                self.problems.add(f"{place}.{key}", "Must be true, false or an expression.")

    def text(self, place: str, text: Any) -> None:
        if isinstance(text, str):
            self.logic.texts.append((place, text))
            return
        if not isinstance(text, dict) or not all(isinstance(each, str) for each in text.values()):
            self.problems.add(place, "Must be text, or a map from language to text.")
            return
        for language in text:
            self.logic.texts.append((f"{place}.{language[:100]}", text[language]))
            if language not in self.languages:
                hint = did_you_mean(language, self.languages)
                self.problems.add(f"{place}.{language[:100]}", f"{quoted(language)} is not in 'languages'.{hint}")
        if not text.get(self.languages[0]):
            self.problems.add(place, f"Needs its text in '{self.languages[0]}', the first language.")
