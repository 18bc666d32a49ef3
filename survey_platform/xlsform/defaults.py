"""Parses the `default` cell. A spreadsheet saved as CSV has dates and numbers in its own locale's format."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time

from survey_platform.questionnaires.types import type_named
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.reading import spellings

_PLAIN_NUMBER = re.compile(r"[+-]?\d*\.?\d+")


def parse_default(item_type: str, text: str) -> object:
    """Return the value, or the text itself if it cannot be parsed. Raises `BadValue` if the text is ambiguous."""
    value_type = type_named(item_type).value_type
    if value_type in (int, float) and not _PLAIN_NUMBER.fullmatch(text):
        return _unambiguous_value(text, (spellings.parse_number(text, mark) for mark in ("point", "comma")))
    if value_type is time:
        moment = spellings.parse_datetime(f"2000-01-01 {text}", "dmy")
        return moment.time().isoformat("seconds") if moment else text
    if value_type in (date, datetime):
        moments = (spellings.parse_datetime(text, order) for order in ("dmy", "mdy"))
        return _unambiguous_value(text, (moment.isoformat() for moment in moments if moment))
    return text


def _unambiguous_value(text: str, candidates: Iterable[object]) -> object:
    found = set(candidates) - {None}
    if len(found) > 1:
        raise BadValue("ambiguous", f"'{text}' can be read in two ways. Write it like 2026-03-25, or like 1200.5.")
    return found.pop() if found else text
