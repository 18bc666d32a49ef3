"""Between an item's answer and the entries of its inputs in an HTML form.

A typed number, date or time has a second entry, which holds its text and the keyboard that it was typed on. So it is
read the same way after the language has changed, and on another device.
"""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from django.conf import settings
from django.http import QueryDict

from survey_platform.questionnaires import values
from survey_platform.questionnaires.definition import Item, Type, identity, spelled
from survey_platform.questionnaires.typed import Keyboard
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, entry_name

TYPED_ON, CHOSEN_READING = "typed_on", "reading"

_TYPED_NUMBERS = (Type.INTEGER, Type.NUMBER)
_READ_BY_KEYBOARD = (*_TYPED_NUMBERS, Type.DATE, Type.TIME, Type.DATETIME)
_MOST_TAGS = 4


def keyboard_name(keyboard: Keyboard) -> str:
    return " ".join([keyboard.tag, *keyboard.others])


def keyboard_named(name: str) -> Keyboard | None:
    tags = re.findall(r"[\w*-]{1,40}", name, re.ASCII)[:_MOST_TAGS]
    return Keyboard(tags[0], tuple(tags[1:])) if tags else None


def entry_names(item: Item) -> list[str]:
    return [entry_name(item.name, row.id) for row in item.rows] or [entry_name(item.name)]


def text_in(item: Item, entries: Entries) -> str:
    return next(iter(entries.get(entry_name(item.name), [])), "")


def posted_entries(items: list[Item], posted: QueryDict, keyboard: Keyboard) -> Entries:
    """Every input of these items, an unticked one too. `keyboard` is that of the page which posted them."""

    def texts(name: str, most: int) -> list[str]:
        """A text far past the limit is cut."""
        cleaned = (str(text).replace("\0", "").replace("\r\n", "\n") for text in posted.getlist(name)[:most])
        return [text[: settings.MAX_TEXT_LENGTH * 5] for text in cleaned]

    entries = {name: texts(name, len(item.options) or 1) for item in items for name in entry_names(item)}
    for item in items:
        if item.type in _READ_BY_KEYBOARD and (text := text_in(item, entries)):
            typed_on = entry_name(item.name, TYPED_ON)
            own = _keyboard_of(item, {**entries, typed_on: texts(typed_on, 2)}) or keyboard
            chosen = str(posted.get(entry_name(item.name, CHOSEN_READING)))
            text = chosen if chosen in _readings(own.read(item, text)) else text
            entries |= {entry_name(item.name): [text], typed_on: [text, keyboard_name(own)]}
    return entries


def entries_for(item: Item, value: Any, keyboard: Keyboard) -> Entries:
    if value is None:
        return {}
    if item.type is Type.MATRIX:
        rows = [row for row in item.rows if spelled(row.value) in value]
        return {entry_name(item.name, row.id): [identity(value[spelled(row.value)])] for row in rows}
    if item.options:
        return {entry_name(item.name): list(map(identity, value if isinstance(value, list) else [value]))}
    if item.type in _TYPED_NUMBERS:
        # A client's draft may hold a number as text, which is in the API's form and not in the reader's.
        return {entry_name(item.name): [keyboard.write(item, _as_number(item, value, otherwise=value))]}
    # A date or time input speaks ISO, whatever it shows, and takes no offset.
    text = re.sub(r"[+-]\d\d:\d\d$", "", spelled(value)) if item.type is Type.DATETIME else spelled(value)
    return {entry_name(item.name): [text]}


def rewritten_for(item: Item, entries: Entries, keyboard: Keyboard) -> Entries:
    """The item's entries on a page with this keyboard. Only a text that could be misread there keeps its own."""
    own = {name: entries[name] for name in entry_names(item) if name in entries}
    earlier = _keyboard_of(item, entries)
    if earlier is None or earlier == keyboard:
        return own
    answer = earlier.read(item, text_in(item, entries))
    if isinstance(answer, BadValue) and not answer.readings:
        return own
    if item.type in _TYPED_NUMBERS and (number := _as_number(item, answer)) is not None:
        return entries_for(item, number, keyboard)
    return {**own, entry_name(item.name, TYPED_ON): entries[entry_name(item.name, TYPED_ON)]}


def answer_in(item: Item, entries: Entries, keyboard: Keyboard) -> object:
    """In the form that `values.clean` takes. `keyboard` is for a text that does not name its own."""
    option_values = {identity(option.value).replace("\r\n", "\n"): option.value for option in item.options}

    def chosen(name: str) -> list[Any]:
        return [option_values[each] for each in entries.get(name, []) if each]

    try:
        if item.type is Type.MATRIX:
            return {spelled(row.value): each for row in item.rows for each in chosen(entry_name(item.name, row.id))[:1]}
        if item.type is Type.SELECT_ONE:
            return next(iter(chosen(entry_name(item.name))), None)
        if item.options:
            return chosen(entry_name(item.name))
    except KeyError:
        return BadValue("not_an_option")
    return (_keyboard_of(item, entries) or keyboard).read(item, text_in(item, entries) or None)


def _keyboard_of(item: Item, entries: Entries) -> Keyboard | None:
    """The one that the item's text was typed on, unless the text has been changed since."""
    match entries.get(entry_name(item.name, TYPED_ON)):
        case [text, name] if text == text_in(item, entries):
            return keyboard_named(name)
    return None


def _readings(answer: object) -> tuple[str, ...]:
    return answer.readings if isinstance(answer, BadValue) else ()


def _as_number(item: Item, answer: object, otherwise: object = None) -> object:
    with suppress(BadValue):
        return values.clean(replace(item, type=Type.NUMBER, min=None, max=None), answer)
    return otherwise
