"""Converts between an item's answer and its entries, which are the raw values of its HTML inputs.

A typed number, date or time has a second entry with its text and the formatter (the locale's number and date
conventions) that it was typed with. It is therefore read the same way in another language or on another device.
"""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.http import QueryDict

from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import NUMBERS, Item
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import type_of
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, entry_name

TYPED_ON, CHOSEN_READING = "typed_on", "reading"

_MOST_TAGS = 4


def formatter_name(formatter: LocaleFormatter) -> str:
    return " ".join([formatter.tag, *formatter.others])


def formatter_named(name: str) -> LocaleFormatter | None:
    tags = re.findall(r"[\w*-]{1,40}", name, re.ASCII)[:_MOST_TAGS]
    return LocaleFormatter(tags[0], tuple(tags[1:])) if tags else None


def entry_names(item: Item) -> list[str]:
    return list(_names_by_row(item).values())


def _names_by_row(item: Item) -> dict[int | None, str]:
    return {row.id: entry_name(item.name, row.id) for row in item.rows} or {None: entry_name(item.name)}


def text_in(item: Item, entries: Entries) -> str:
    return next(iter(entries.get(entry_name(item.name), [])), "")


def posted_entries(items: list[Item], posted: QueryDict, formatter: LocaleFormatter) -> Entries:
    """Return the entries of these items, including unticked inputs. `formatter` is that of the posted page."""

    def texts(name: str, most: int) -> list[str]:
        """Return up to `most` posted values. A text that is far over the length limit is cut short."""
        cleaned = (str(text).replace("\0", "").replace("\r\n", "\n") for text in posted.getlist(name)[:most])
        return [text[: settings.MAX_TEXT_LENGTH * 5] for text in cleaned]

    entries = {name: texts(name, len(item.options) or 1) for item in items for name in entry_names(item)}
    for item in items:
        if type_of(item).has_local_format and (text := text_in(item, entries)):
            typed_on = entry_name(item.name, TYPED_ON)
            own = _formatter_of(item, {**entries, typed_on: texts(typed_on, 2)}) or formatter
            chosen = str(posted.get(entry_name(item.name, CHOSEN_READING)))
            text = chosen if chosen in _readings(own.read(item, text)) else text
            entries |= {entry_name(item.name): [text], typed_on: [text, formatter_name(own)]}
    return entries


def entries_for(item: Item, value: Any, formatter: LocaleFormatter) -> Entries:
    fields = {} if value is None else type_of(item).to_fields(item, value, formatter)
    return {name: fields[row] for row, name in _names_by_row(item).items() if row in fields}


def rewritten_for(item: Item, entries: Entries, formatter: LocaleFormatter) -> Entries:
    """Rewrite an item's entries for a page with this formatter. Text that could be misread keeps its own formatter."""
    own = {name: entries[name] for name in entry_names(item) if name in entries}
    earlier = _formatter_of(item, entries)
    if earlier is None or earlier == formatter:
        return own
    answer = earlier.read(item, text_in(item, entries))
    if isinstance(answer, BadValue) and not answer.readings:
        return own
    is_typed_number = item.type in NUMBERS and type_of(item).has_local_format
    with suppress(BadValue):
        if is_typed_number and (number := values.clean(replace(item, min=None, max=None), answer)) is not None:
            return entries_for(item, number, formatter)
    return {**own, entry_name(item.name, TYPED_ON): entries[entry_name(item.name, TYPED_ON)]}


def answer_in(item: Item, entries: Entries, formatter: LocaleFormatter) -> object:
    """Return the item's answer for `values.clean`, or a `BadValue`. `formatter` is for text that names none."""
    fields = {row: entries.get(name, []) for row, name in _names_by_row(item).items()}
    try:
        return (_formatter_of(item, entries) or formatter).read(item, type_of(item).from_fields(item, fields))
    except BadValue as fault:
        return fault


def _formatter_of(item: Item, entries: Entries) -> LocaleFormatter | None:
    """Return the formatter that the item's text was typed with, or `None` if the text has changed since."""
    match entries.get(entry_name(item.name, TYPED_ON)):
        case [text, name] if text == text_in(item, entries):
            return formatter_named(name)
    return None


def _readings(answer: object) -> tuple[str, ...]:
    return answer.readings if isinstance(answer, BadValue) else ()
