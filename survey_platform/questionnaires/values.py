"""What each type of item takes as an answer, and the one form in which it is kept.

text, long_text, email   a string, with line breaks as "\\n"
integer, rating, number  an int; for a number, also a float
date, time               "2026-03-01"; "07:44" or "07:44:30"
datetime                 "2026-03-01T07:44", with seconds if it has any, and an offset only where the clocks repeat it
boolean                  True or False
select_one               an option's value
select_multiple          a list of values, in the options' order
ranking                  a list of every option's value, first place first
matrix                   a map from each row's value, as text, to an option's value
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from django.conf import settings
from django.utils import timezone, translation

from survey_platform.foundations import emails
from survey_platform.foundations.texts import trimmed
from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.definition import TEXTS, Item, Option, Scalar, Type, is_blank, spelled
from survey_platform.questionnaires.typed import Keyboard
from survey_platform.questionnaires.wording import BadValue

# Past this, a JavaScript client or a spreadsheet would silently change a whole number.
LARGEST_NUMBER = 2**53 - 1

_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].+)?", re.ASCII)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)
# The Arabic decimal mark, the minus sign, the full-width signs, and the marks of direction, which are dropped.
_SIGNS = str.maketrans("\u066b\u2212．－＋：", ".-.-+:", "\u061c\u200e\u200f")


def clean(item: Item, value: object) -> Any:
    """The value as it is kept, or `None` for no answer. Raises `BadValue`.

    A reader that could not even make a value of what was sent passes its `BadValue` instead.
    """
    if isinstance(value, BadValue):
        raise value
    if value is None or (isinstance(value, str) and not trimmed(value) and not item.option(value)):
        return None
    if is_blank(value) and item.type in (Type.SELECT_MULTIPLE, Type.RANKING, Type.MATRIX):
        return None
    return _CLEANERS[item.type](item, value)


def demand(item: Item, value: object, message: str = "") -> None:
    """Refuse a cleaned value that does not answer a required item."""
    if value is None:
        raise BadValue("required", message)
    if item.type is Type.MATRIX and isinstance(value, dict) and len(value) < len(item.rows):
        raise BadValue("incomplete_matrix")


def read_date(value: object) -> str:
    """An ISO day, or an ISO time, which keeps the day that was written whatever its zone."""
    if isinstance(value, str) and (match := _DATE.fullmatch(_in_ascii(value))):
        with suppress(ValueError):
            return (datetime.fromisoformat(match[0]).date() if match[1] else date.fromisoformat(match[0])).isoformat()
    raise BadValue("not_a_date")


def read_time(value: object) -> str:
    if isinstance(value, str) and (match := _TIME.fullmatch(_in_ascii(value))):
        with suppress(ValueError):
            moment = time(int(match[1]), int(match[2]), int(match[3] or 0))
            return moment.isoformat("seconds" if moment.second else "minutes")
    raise BadValue("not_a_time")


def read_datetime(value: object) -> str:
    """An ISO time. One with an offset is moved to the active time zone."""
    if isinstance(value, str) and (match := _DATE.fullmatch(_in_ascii(value))) and match[1]:
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(match[0])
            if moment.tzinfo:
                moment = timezone.localtime(moment)
                # Without its offset, the second pass of an hour that the clocks repeat would read as the first.
                moment = moment if moment.fold else moment.replace(tzinfo=None)
            return moment.isoformat(timespec="seconds" if moment.second else "minutes")
    raise BadValue("not_a_datetime")


def _in_ascii(text: str) -> str:
    """With any script's digits, and the signs that mean the same in every language, as JSON would have them."""
    if text.isascii():
        return text.strip()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), trimmed(text).translate(_SIGNS))


def _within(item: Item, measure: Any, below: str, above: str) -> None:
    if item.min is not None and measure < item.min:
        raise _past(item, below, item.min)
    if item.max is not None and measure > item.max:
        raise _past(item, above, item.max)


def _past(item: Item, reason: str, limit: Any) -> BadValue:
    """A number, date or time is written for the language of the message. A length or a count is only digits."""
    fault = BadValue(reason, limit=spelled(limit))
    if item.type in TEXTS or item.options:
        return fault
    fault.limit = limit
    language = translation.get_language() or settings.LANGUAGE_CODE
    return fault if language == settings.LANGUAGE_CODE else Keyboard(language).reword(item, fault)


def _text(item: Item, value: object) -> str:
    if not isinstance(value, str):
        raise BadValue("not_text")
    # A browser counts a line break as one character, and then sends two.
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    bare = trimmed(text, keep_line_breaks=True)
    # Phones add a space after a suggested word. It is dropped only where it could decide whether a rule is met.
    fits = len(text) <= min(settings.MAX_TEXT_LENGTH, math.inf if item.max is None else item.max)
    kept = text if fits and not (item.regex or item.constraint or item.is_compared) else bare
    if len(kept) > settings.MAX_TEXT_LENGTH:
        raise BadValue("too_long", limit=settings.MAX_TEXT_LENGTH)
    _within(item, len(bare), "too_short", "too_long")
    if not item.regex or patterns.matches(item.regex, bare):
        return kept
    # A pattern may ask for the spaces.
    if fits and text != bare and patterns.matches(item.regex, text):
        return text
    raise BadValue("no_match")


def _email(item: Item, value: object) -> str:
    address = trimmed(value) if isinstance(value, str) else ""
    if not emails.is_address(address):
        raise BadValue("not_an_email")
    return _text(item, address)


def _number(item: Item, value: object) -> int | float:
    if isinstance(value, str) and (match := _NUMBER.fullmatch(_in_ascii(value))):
        value = float(match[0])
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise BadValue("not_a_number" if item.type is Type.NUMBER else "not_an_integer")
    _within(item, value, "too_small", "too_large")
    if abs(value) > LARGEST_NUMBER:
        raise _past(item, "too_large", LARGEST_NUMBER) if value > 0 else _past(item, "too_small", -LARGEST_NUMBER)
    if value == int(value):
        return int(value)
    if item.type is not Type.NUMBER:
        raise BadValue("not_an_integer")
    return value


def _date(item: Item, value: object) -> str:
    day = read_date(value)
    _within(item, day, "too_early", "too_late")
    return day


def _time(item: Item, value: object) -> str:
    moment = read_time(value)
    if item.min is not None and moment < read_time(item.min):
        raise _past(item, "too_early", item.min)
    if item.max is not None and moment > read_time(item.max):
        raise _past(item, "too_late", item.max)
    return moment


def _datetime(item: Item, value: object) -> str:
    moment = read_datetime(value)
    _within(item, moment, "too_early", "too_late")
    return moment


def _boolean(item: Item, value: object) -> bool:
    if isinstance(value, str):
        value = {"true": True, "false": False}.get(value.strip().lower())
    if not isinstance(value, bool):
        raise BadValue("not_a_boolean")
    return value


def _option(item: Item, value: object) -> Option:
    option = item.option(value)
    if option is None:
        raise BadValue("not_an_option")
    return option


def _options(item: Item, value: object) -> list[Option]:
    if not isinstance(value, list):
        raise BadValue("not_an_option")
    options = [_option(item, each) for each in value]
    if len(set(options)) < len(options):
        raise BadValue("repeated_option")
    return options


def _select_one(item: Item, value: object) -> Scalar:
    return _option(item, value).value


def _select_multiple(item: Item, value: object) -> list[Scalar]:
    chosen = _options(item, value)
    alone = next((option for option in chosen if option.exclusive), None)
    if alone is None:
        _within(item, len(chosen), "too_few", "too_many")
    elif len(chosen) > 1:
        raise BadValue("exclusive", label=alone.label)
    marked = set(chosen)
    return [option.value for option in item.options if option in marked]


def _ranking(item: Item, value: object) -> list[Scalar]:
    order = _options(item, value)
    if len(order) < len(item.options):
        raise BadValue("incomplete_ranking")
    return [option.value for option in order]


def _matrix(item: Item, value: object) -> dict[str, Scalar] | None:
    rows = [spelled(row.value) for row in item.rows]
    if not isinstance(value, dict) or value.keys() - rows:
        raise BadValue("not_a_row")
    return {row: _select_one(item, value[row]) for row in rows if not is_blank(value.get(row))} or None


_CLEANERS: dict[Type, Callable[[Item, object], Any]] = {
    Type.TEXT: _text,
    Type.LONG_TEXT: _text,
    Type.EMAIL: _email,
    Type.INTEGER: _number,
    Type.NUMBER: _number,
    Type.RATING: _number,
    Type.DATE: _date,
    Type.TIME: _time,
    Type.DATETIME: _datetime,
    Type.BOOLEAN: _boolean,
    Type.SELECT_ONE: _select_one,
    Type.SELECT_MULTIPLE: _select_multiple,
    Type.RANKING: _ranking,
    Type.MATRIX: _matrix,
}
