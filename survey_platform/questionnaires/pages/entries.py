"""Between an item's answer and the entries of its inputs in an HTML form."""

from typing import Any

from django.conf import settings
from django.http import QueryDict

from survey_platform.questionnaires.definition import Item, Type, identity, spelled
from survey_platform.questionnaires.place import Entries, entry_name
from survey_platform.questionnaires.typed import Keyboard
from survey_platform.questionnaires.wording import BadValue


def entry_names(item: Item) -> list[str]:
    return [entry_name(item.name, row.id) for row in item.rows] or [entry_name(item.name)]


def posted_entries(items: list[Item], posted: QueryDict) -> Entries:
    """Every input of these items, an unticked one too. A text far past the limit is cut."""

    def cleaned(text: object) -> str:
        return str(text).replace("\0", "").replace("\r\n", "\n")[: settings.MAX_TEXT_LENGTH * 5]

    return {
        name: list(map(cleaned, posted.getlist(name)[: len(item.options) or 1]))
        for item in items
        for name in entry_names(item)
    }


def entries_for(item: Item, value: Any, keyboard: Keyboard) -> Entries:
    if value is None:
        return {}
    if item.type is Type.MATRIX:
        rows = [row for row in item.rows if spelled(row.value) in value]
        return {entry_name(item.name, row.id): [identity(value[spelled(row.value)])] for row in rows}
    if item.options:
        return {entry_name(item.name): list(map(identity, value if isinstance(value, list) else [value]))}
    # A date or time input speaks ISO, whatever it shows.
    return {entry_name(item.name): [keyboard.write(item, value) if item.type is Type.NUMBER else spelled(value)]}


def answer_in(item: Item, entries: Entries, keyboard: Keyboard) -> object:
    """In the form that `values.clean` takes."""
    values = {identity(option.value).replace("\r\n", "\n"): option.value for option in item.options}

    def chosen(name: str) -> list[Any]:
        return [values[each] for each in entries.get(name, []) if each]

    try:
        if item.type is Type.MATRIX:
            return {spelled(row.value): each for row in item.rows for each in chosen(entry_name(item.name, row.id))[:1]}
        if item.type is Type.SELECT_ONE:
            return next(iter(chosen(entry_name(item.name))), None)
        if item.options:
            return chosen(entry_name(item.name))
    except KeyError:
        return BadValue("not_an_option")
    return keyboard.read(item, next(iter(entries.get(entry_name(item.name), [])), None))
