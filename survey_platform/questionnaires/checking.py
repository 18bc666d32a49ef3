"""Validates a whole questionnaire definition before it is stored."""

import re
from collections.abc import Collection, Iterable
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
_ALL_TYPES = frozenset(Type)
# Each key of an item, with the types that it applies to.
ITEM_KEYS = {
    key: frozenset(name for name in Type if key in type_named(name).keys)
    for key in sorted({key for name in Type for key in type_named(name).keys})
}
_DEFINITION_KEYS = ["languages", "language_names", "translations", "markdown", "quote_labels", "pages", "endings"]
_ROW_KEYS = ["id", "value", "label"]
_OPTION_KEYS = [*_ROW_KEYS, "exclusive", "attributes", "alternatives"]
_ALTERNATIVE_KEYS = ["label", "attributes"]
_ENDING_KEYS = ["name", "title", "items", "relevant"]
_PAGE_KEYS = [*_ENDING_KEYS, "continue_label", "can_go_back", "can_cancel", "other_options"]
_FLAG_KEYS = {"can_go_back", "can_cancel", "exclusive", "blocks", "markdown", "quote_labels", "own_address"}
_EXPRESSION_KEYS = {"relevant", "constraint", "calculation", "option_filter", "default_expression"}


def check(document: object) -> None:
    """Validate a definition. Raise `Invalid` with every problem, each with its JSON path under `definition`."""
    with patterns.TimeBudget():
        _Checker(Problems()).check(document)


def check_items(problems: Problems, items: Iterable[tuple[str, Document]]) -> None:
    """Validate items outside a questionnaire, such as a form's fields. Their names need not be valid in expressions."""
    checker = _Checker(problems, name_pattern=_ANY_NAME)
    for path, item in items:
        checker.check_item(path, item, INPUTS)


class _Checker:
    def __init__(self, problems: Problems, name_pattern: re.Pattern[str] = _NAME) -> None:
        self.name_pattern = name_pattern
        self.logic = LogicChecker(problems)
        self.problems = problems
        self.languages = DEFAULT_LANGUAGES
        self.page_names: dict[str, str] = {}
        self.item_names: dict[str, str] = {}
        self.item_ids: dict[int, str] = {}
        self.item_count = 0

    def check(self, document: object) -> None:
        keys = self.problems.known_keys("definition", document, _DEFINITION_KEYS)
        if keys is not None:
            if "languages" in keys:
                self.read_languages(keys["languages"])
            self.check_strings("definition.language_names", keys.get("language_names", {}), self.languages)
            self.check_translations("definition.translations", keys.get("translations", {}))
            self.check_common_keys("definition", keys)
            for path, page in self.problems.list_entries("definition.pages", keys.get("pages"), needed=True):
                self.check_page(path, page, _PAGE_KEYS, _ALL_TYPES)
            for path, ending in self.problems.list_entries("definition.endings", keys.get("endings")):
                self.check_page(path, ending, _ENDING_KEYS, _ALL_TYPES - INPUTS)
            self.logic.names.update(self.item_names)
            self.logic.check(keys)
        self.problems.refuse_if_any()

    def read_languages(self, languages: Any) -> None:
        seen: dict[str, str] = {}
        for path, language in self.problems.list_entries("definition.languages", languages, needed=True):
            if isinstance(language, str) and TAG.fullmatch(language):
                self.problems.check_unique(path, language, seen)
            else:
                self.problems.add(path, "Must be a language code, like 'en' or 'pt-BR'.")
        self.languages = list(seen) or DEFAULT_LANGUAGES

    def check_strings(self, path: str, strings: Any, known: Collection[str]) -> None:
        for key, text in (self.problems.known_keys(path, strings, known) or {}).items():
            if not isinstance(text, str):
                self.problems.add(f"{path}.{key}", _("Must be text."))

    def check_translations(self, path: str, translations: Any) -> None:
        for language, texts in (self.problems.known_keys(path, translations, self.languages) or {}).items():
            self.check_strings(f"{path}.{language}", texts, TRANSLATED_SETTINGS)

    def check_page(self, path: str, page: Any, known: list[str], types: frozenset[str]) -> None:
        keys = self.problems.known_keys(path, page, known)
        if keys is None:
            return
        if "name" in known:
            self.check_name(f"{path}.name", keys.get("name"), self.page_names)
        self.check_common_keys(path, keys)
        for item_path, item in self.problems.list_entries(f"{path}.items", keys.get("items")):
            self.check_item(item_path, item, types)
        if "other_options" in keys:
            self.check_page(f"{path}.other_options", keys["other_options"], ["title", "items"], DISPLAYS)

    def check_item(self, path: str, item: Any, types: frozenset[str]) -> None:
        self.item_count += 1
        if self.item_count > settings.MAX_ITEMS:
            self.problems.add(path, _("A questionnaire has at most %(limit)s items.") % {"limit": settings.MAX_ITEMS})
            self.problems.refuse_if_any()
        problems_before = len(self.problems)
        keys = self.problems.known_keys(path, item, ITEM_KEYS)
        if keys is None:
            return
        self.check_name(f"{path}.name", keys.get("name"), self.item_names)
        self.check_id(path, keys, self.item_ids)
        self.check_common_keys(path, keys)
        if type_name := self.check_type(f"{path}.type", keys.get("type"), types):
            self.check_keys_for_type(path, type_name, keys)
        if keys.get("blocks") and not types >= INPUTS:
            self.problems.add(f"{path}.blocks", "Only a note on a page can block the way.")
        if "default" in keys and len(self.problems) == problems_before:
            try:
                values.clean(load_item(keys, self.languages[0]), keys["default"])
            except BadValue as fault:
                self.problems.add(f"{path}.default", fault.message)

    def check_type(self, path: str, name: Any, allowed: frozenset[str]) -> str | None:
        if not isinstance(name, str) or name not in _ALL_TYPES:
            hint = did_you_mean(name, Type) or f" The types are {', '.join(Type)}."
            self.problems.add(path, ("Is required." if name is None else f"Unknown type {quoted(name)}.") + hint)
            return None
        if name not in allowed:
            self.problems.add(path, f"Nothing can be asked here: use {' or '.join(sorted(allowed))}.")
        return name

    def check_keys_for_type(self, path: str, type_name: str, keys: Document) -> None:
        for key, value in keys.items():
            is_unset = value == [] or (value is False and key in ("required", "exclusive", "own_address"))
            if type_name not in ITEM_KEYS[key] and not is_unset:
                self.problems.add(f"{path}.{key}", _("Does not apply to the type '%(type)s'.") % {"type": type_name})
        if type_name in ITEM_KEYS["min"]:
            check_limits(self.problems, path, type_named(type_name), keys)
        if type_name in ITEM_KEYS["options"]:
            self.check_options(f"{path}.options", keys.get("options"), type_name, _OPTION_KEYS)
        if type_name in ITEM_KEYS["rows"]:
            rows = self.check_options(f"{path}.rows", keys.get("rows"), type_name, _ROW_KEYS)
            self.logic.names.update(f"{keys.get('name')}.{row}" for row in rows)
        if type_name in ITEM_KEYS["calculation"] and "calculation" not in keys:
            self.problems.add(f"{path}.calculation", "Is required.")
        minimum, options = keys.get("min"), keys.get("options")
        if isinstance(minimum, int) and isinstance(options, list) and 0 < len(options) < minimum:
            self.problems.add(f"{path}.min", f"There are only {len(options)} options to choose from.")

    def check_options(self, path: str, options: Any, type_name: str, known: list[str]) -> list[str]:
        """Check an item's options or rows, and return their values as text."""
        if isinstance(options, list) and len(options) > settings.MAX_OPTIONS:
            self.problems.add(path, _("An item has at most %(limit)s of these.") % {"limit": settings.MAX_OPTIONS})
            return []
        ids: dict[int, str] = {}
        seen: dict[str, str] = {}
        # A matrix's answer is keyed by its rows' values as text, so the rows 1 and "1" would collide.
        key_of = spelled if known is _ROW_KEYS else identity
        for option_path, option in self.problems.list_entries(path, options, needed=True):
            keys = self.problems.known_keys(option_path, option, known)
            if keys is None:
                continue
            if isinstance(keys.get("value"), Scalar):
                self.problems.check_unique(f"{option_path}.value", key_of(keys["value"]), seen)
            else:
                message = _("Must be text that is not empty, a number, or true or false.")
                self.problems.add(f"{option_path}.value", message)
            if keys.get("exclusive") is True and type_named(type_name).shape is not Shape.LIST:
                self.problems.add(f"{option_path}.exclusive", f"Does not apply to the type '{type_name}'.")
            self.check_id(option_path, keys, ids)
            self.check_option_keys(option_path, keys)
            alternatives = self.problems.list_entries(f"{option_path}.alternatives", keys.get("alternatives"))
            for other_path, other in alternatives:
                self.check_option_keys(other_path, self.problems.known_keys(other_path, other, _ALTERNATIVE_KEYS) or {})
        return list(seen)

    def check_option_keys(self, path: str, keys: Document) -> None:
        """Check the keys that an option shares with its alternatives: the label and the attributes."""
        attributes = keys.get("attributes", {})
        if not isinstance(attributes, dict) or not all(isinstance(v, Scalar) for v in attributes.values()):
            self.problems.add(f"{path}.attributes", "Must map names to text, numbers, or true or false.")
        self.check_common_keys(path, keys)

    def check_name(self, path: str, name: Any, seen: dict[str, str]) -> None:
        if isinstance(name, str) and self.name_pattern.fullmatch(name):
            self.problems.check_unique(path, name, seen)
        else:
            self.problems.add(
                path,
                _("Must be a name of 100 characters at most, such as first_name: a letter, then letters, digits or _."),
            )

    def check_id(self, path: str, keys: Document, seen: dict[int, str]) -> None:
        if "id" not in keys:
            return
        if type(keys["id"]) is int and 1 <= keys["id"] <= LARGEST_ID:
            self.problems.check_unique(f"{path}.id", keys["id"], seen)
        else:
            self.problems.add(f"{path}.id", f"Must be a whole number from 1 to {LARGEST_ID}.")

    def check_common_keys(self, path: str, keys: Document) -> None:
        """Check the texts, flags and expressions, whose rules are the same in a page, an item or an option."""
        for key, value in keys.items():
            if key in TEXT_KEYS:
                self.check_text(f"{path}.{key}", value)
            elif key in _FLAG_KEYS and not isinstance(value, bool):
                self.problems.add(f"{path}.{key}", "Must be true or false.")
            elif (key in _EXPRESSION_KEYS or key == "required") and isinstance(value, str):
                self.logic.expressions.append((f"{path}.{key}", key, value, keys))
            elif key in _EXPRESSION_KEYS:
                self.problems.add(f"{path}.{key}", "Must be an expression, as text.")
            elif key == "required" and not isinstance(value, bool):
                self.problems.add(f"{path}.{key}", "Must be true, false or an expression.")

    def check_text(self, path: str, text: Any) -> None:
        if isinstance(text, str):
            self.logic.texts.append((path, text))
            return
        if not isinstance(text, dict) or not all(isinstance(wording, str) for wording in text.values()):
            self.problems.add(path, "Must be text, or a map from language to text.")
            return
        for language in text:
            self.logic.texts.append((f"{path}.{language[:100]}", text[language]))
            if language not in self.languages:
                hint = did_you_mean(language, self.languages)
                self.problems.add(f"{path}.{language[:100]}", f"{quoted(language)} is not in 'languages'.{hint}")
        if not text.get(self.languages[0]):
            self.problems.add(path, f"Needs its text in '{self.languages[0]}', the first language.")
