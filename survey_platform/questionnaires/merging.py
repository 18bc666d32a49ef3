"""One list of items over all the versions of a questionnaire."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from survey_platform.questionnaires.definition import DISPLAYS, Definition, Item, Option, identity
from survey_platform.questionnaires.types import type_of

T = TypeVar("T")


def merged_items(definitions: Iterable[Definition]) -> list[Item]:
    """Every input and calculation of versions given oldest first, each with every option and row that it has had.

    The newest wording and order win. What a later version dropped stays behind what it used to follow.
    """
    versions = [_valued(each) for each in definitions][::-1]
    forms: dict[Hashable, list[Item]] = {}
    for items in versions:
        for item in items:
            forms.setdefault(_item_key(item), []).append(item)
    return [_whole(forms[_item_key(item)]) for item in _merged(versions, _item_key)]


def changed_scales(definitions: Mapping[int, Definition]) -> dict[str, list[tuple[Item, tuple[int, ...]]]]:
    """The ratings that have had several scales, by name, from versions given by number and oldest first.

    Each scale comes as the newest item that has it, with the numbers of the versions that do. The newest is first.
    """
    scales: dict[str, dict[tuple[int, int], tuple[Item, tuple[int, ...]]]] = {}
    for number, definition in reversed(list(definitions.items())):
        for item in definition.inputs:
            if type_of(item).is_scale:
                known = scales.setdefault(item.name, {})
                newest, numbers = known.get((item.min, item.max), (item, ()))
                known[item.min, item.max] = newest, (number, *numbers)
    return {name: list(known.values()) for name, known in scales.items() if len(known) > 1}


def _valued(definition: Definition) -> list[Item]:
    return [
        item for page in (*definition.pages, *definition.endings) for item in page.items if item.type not in DISPLAYS
    ]


def _item_key(item: Item) -> Hashable:
    # Unlike a questionnaire's item, a form's field may change its type.
    return item.name, item.type


def _option_key(option: Option) -> Hashable:
    return identity(option.value)


def _whole(forms: list[Item]) -> Item:
    return replace(
        forms[0],
        options=tuple(_merged([each.options for each in forms], _option_key)),
        rows=tuple(_merged([each.rows for each in forms], _option_key)),
    )


def _merged(lists: Sequence[Sequence[T]], key: Callable[[T], Hashable]) -> list[T]:
    merged: dict[Hashable, T] = {key(each): each for each in lists[0]} if lists else {}
    for older in lists[1:]:
        followers: dict[Hashable, list[T]] = {}
        anchor: Hashable = None
        for each in older:
            if key(each) in merged:
                anchor = key(each)
            else:
                followers.setdefault(anchor, []).append(each)
        order = followers.get(None, []) + [
            each for name, kept in merged.items() for each in (kept, *followers.get(name, ()))
        ]
        merged = {key(each): each for each in order}
    return list(merged.values())
