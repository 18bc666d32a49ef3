"""Checks an answer, and puts it into the one form in which it is stored. Each item type has its own rules."""

from typing import Any

from django.conf import settings
from django.utils import translation

from survey_platform.foundations.texts import trimmed
from survey_platform.questionnaires.definition import Item, is_blank
from survey_platform.questionnaires.expressions.casts import LARGEST_NUMBER
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import Shape, type_of
from survey_platform.questionnaires.types.temporal import read_date, read_datetime, read_time
from survey_platform.questionnaires.wording import BadValue

__all__ = ["LARGEST_NUMBER", "clean", "demand", "read_date", "read_datetime", "read_time"]


def clean(item: Item, value: object) -> Any:
    """Validate an answer and return its stored form, or `None` for no answer. Raise `BadValue` if it is invalid.

    A caller that could not parse what was sent passes its `BadValue` as the value, and this raises it.
    """
    if isinstance(value, BadValue):
        raise value
    if value is None or (isinstance(value, str) and not trimmed(value) and not item.option(value)):
        return None
    if is_blank(value) and type_of(item).shape in (Shape.LIST, Shape.ORDER, Shape.MAP):
        return None
    try:
        return type_of(item).clean(item, value)
    except BadValue as fault:
        language = translation.get_language() or settings.LANGUAGE_CODE
        raise (fault if language == settings.LANGUAGE_CODE else LocaleFormatter(language).reword(item, fault)) from None


def demand(item: Item, value: object, message: str = "") -> None:
    """Raise `BadValue` if a cleaned value is not a complete answer to a required item."""
    if value is None:
        raise BadValue("required", message)
    if isinstance(value, dict) and len(value) < len(item.rows):
        raise BadValue("incomplete_matrix")
