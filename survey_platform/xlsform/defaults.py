"""A default's cell as an answer. A spreadsheet that saves CSV writes dates and numbers in its own country's way."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time

from survey_platform.questionnaires.types import type_named
from survey_platform.questionnaires.wording import BadValue
from survey_platform.tables.reading import spellings

_PLAIN_NUMBER = re.compile(r"[+-]?\d*\.?\d+")


def respelled(item_type: str, text: str) -> object:
    """Text that cannot be read stays as it is. Raises `BadValue` if it can be read in two ways."""
    value_type = type_named(item_type).value_type
    if value_type in (int, float) and not _PLAIN_NUMBER.fullmatch(text):
        return _only_reading(text, (spellings.parse_number(text, mark) for mark in ("point", "comma")))
    if value_type is time:
        moment = spellings.parse_datetime(f"2000-01-01 {text}", "dmy")
        return moment.time().isoformat("seconds") if moment else text
    if value_type in (date, datetime):
        moments = (spellings.parse_datetime(text, order) for order in ("dmy", "mdy"))
        return _only_reading(text, (each.isoformat() for each in moments if each))
    return text


def _only_reading(text: str, readings: Iterable[object]) -> object:
    found = set(readings) - {None}
    if len(found) > 1:
        raise BadValue("ambiguous", f"'{text}' can be read in two ways. Write it like 2026-03-25, or like 1200.5.")
    return found.pop() if found else text
