"""The types whose answer is a number. A whole number is always stored as an `int`."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.questionnaires.expressions.casts import LARGEST_NUMBER, Value, as_answer
from survey_platform.questionnaires.items import Item, Scalar, spelled
from survey_platform.questionnaires.types.base import Family, Fields, LocalFormats, ScalarType, Translate, in_ascii
from survey_platform.questionnaires.wording import BadValue

DEFAULT_RATING = (1, 5)

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


class Number(ScalarType):
    title, menu_position = "Number", 8
    family = Family.NUMBER
    value_type: type = float
    xlsform_type = "decimal"
    unreadable_reason = "not_a_number"

    def clean(self, item: Item, value: object) -> int | float:
        if isinstance(value, str) and (match := _NUMBER.fullmatch(in_ascii(value))):
            value = float(match[0])
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise BadValue(self.unreadable_reason)
        self.check_range(item, value, "too_small", "too_large")
        if value > LARGEST_NUMBER:
            raise self.limit_error("too_large", LARGEST_NUMBER)
        if value < -LARGEST_NUMBER:
            raise self.limit_error("too_small", -LARGEST_NUMBER)
        if value == int(value):
            return int(value)
        if self.value_type is int:
            raise BadValue("not_an_integer")
        return value

    def clean_limit(self, limit: Any, /) -> Any:
        if type(limit) not in (int, self.value_type):
            raise BadValue(self.unreadable_reason)
        return limit

    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        # A client's draft may hold a number as text, which is in the API's format and not in the reader's.
        with suppress(BadValue):
            value = Number().clean(replace(item, min=None, max=None), value)
        return {None: [formats.write(item, value)]}

    def from_expression(self, item: Item, result: Value) -> object:
        return as_answer(result)

    def expected(self, item: Item, formats: LocalFormats) -> str:
        return _("a number, like %(example)s") % {"example": formats.write(item, 2.5)}

    def input_mode(self, item: Item) -> str:
        # A phone's number pad has no minus sign.
        if item.min is None or item.min < 0:
            return ""
        return "numeric" if self.value_type is int else "decimal"


class Integer(Number):
    title, menu_position = "Whole number", 7
    value_type = int
    xlsform_type = "integer"
    unreadable_reason = "not_an_integer"

    def expected(self, item: Item, formats: LocalFormats) -> str:
        return _("a whole number")


class Rating(Integer):
    title, menu_position = "Rating", 5
    template, xlsform_type = "tiles.html", "range"
    limit_labels = ("Scale from", "Scale to")
    default_limits = dict(zip(("min", "max"), DEFAULT_RATING, strict=True))
    is_scale = True

    def to_fields(self, item: Item, value: Any, formats: LocalFormats) -> Fields:
        return {None: [spelled(value)]}

    def display(self, item: Item, value: Any, translate: Translate, formats: LocalFormats | None) -> list[str]:
        return [_("%(points)s of %(most)s") % {"points": spelled(value), "most": item.max}]

    def fixed_choices(self, item: Item) -> list[tuple[Scalar, str]]:
        return [(point, str(point)) for point in range(item.min, item.max + 1)]
