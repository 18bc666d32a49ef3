"""The types that take no answer: texts to read, and calculations."""

import re
from contextlib import suppress
from typing import Any

from survey_platform.foundations.decimals import rounded
from survey_platform.foundations.numbers import without_noise
from survey_platform.questionnaires.items import Item
from survey_platform.questionnaires.types.base import (
    ITEM_KEYS,
    Counted,
    Family,
    LocalFormats,
    ScalarType,
    Shape,
    Translate,
)

_ISO_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d(T\d\d:\d\d.*)?|\d\d:\d\d(:\d\d)?", re.ASCII)
# The author has chosen the format of these functions' results, so they are not localised.
_FORMATTING_CALL = re.compile(r"\b(format-date(-time)?|concat|join|substr)\s*\(")


class ReadOnlyType(ScalarType):
    def clean(self, item: Item, value: object) -> None:
        return None


class Note(ReadOnlyType):
    title, menu_position = "Text to read", 15
    family, shape = Family.DISPLAY, Shape.NONE
    keys = ITEM_KEYS | {"blocks"}
    template, xlsform_type = "note.html", "note"


class Html(Note):
    title, menu_position = "HTML to read", 16
    keys = ITEM_KEYS
    template = "html.html"
    has_html_label = True


class Calculation(ReadOnlyType):
    title, menu_position = "Calculation", 17
    family = Family.CALCULATION
    keys = ITEM_KEYS | {"calculation"}
    xlsform_type = "calculate"

    def quote(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> str:
        if formats and _ISO_DATE_OR_TIME.fullmatch(str(value)) and not _FORMATTING_CALL.search(item.calculation or ""):
            with suppress(ValueError):
                return formats.show_moment(value)
        return super().quote(item, without_noise(value) if type(value) in (int, float) else value, translate, formats)

    def count(self, item: Item, value: Any) -> Counted:
        # Unrounded, a calculation can have as many values as there are responses.
        return [(None, rounded(value, 2))] if type(value) in (int, float) else []
