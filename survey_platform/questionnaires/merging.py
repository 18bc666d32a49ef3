"""Merges the items of all of a questionnaire's versions into one list, for results and exports."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from survey_platform.questionnaires.definition import DISPLAYS, Definition, Item, Option, identity
from survey_platform.questionnaires.types import type_of

T = TypeVar("T")


def merged_items(definitions: Iterable[Definition]) -> list[Item]:
    """Return every input and calculation of these versions, each with every option and row that it has ever had.

    Pass the oldest version first. The newest wording and order are used. Anything that a later version removed stays
    after whatever it used to follow.
    """
    versions = [_items_with_values(definition) for definition in definitions][::-1]
    item_versions: dict[Hashable, list[Item]] = {}
    for items in versions:
        for item in items:
            item_versions.setdefault(_item_key(item), []).append(item)
    return [_with_all_options(item_versions[_item_key(item)]) for item in _merge_lists(versions, _item_key)]


def changed_scales(definitions: Mapping[int, Definition]) -> dict[str, list[tuple[Item, tuple[int, ...]]]]:
    """Return the scales of each rating whose scale has changed, by name. Pass the versions by number, oldest first.

    Each scale is a pair: the newest item with that scale, and the numbers of its versions. The newest scale is first.
    """
    scales: dict[str, dict[tuple[int, int], tuple[Item, tuple[int, ...]]]] = {}
    for number, definition in reversed(list(definitions.items())):
        for item in definition.inputs:
            if type_of(item).is_scale:
                known = scales.setdefault(item.name, {})
                newest, numbers = known.get((item.min, item.max), (item, ()))
                known[item.min, item.max] = newest, (number, *numbers)
    return {name: list(known.values()) for name, known in scales.items() if len(known) > 1}


def _items_with_values(definition: Definition) -> list[Item]:
    pages = (*definition.pages, *definition.endings)
    return [item for page in pages for item in page.items if item.type not in DISPLAYS]


def _item_key(item: Item) -> Hashable:
    # Unlike a questionnaire's item, a form's field may change its type.
    return item.name, item.type


def _option_key(option: Option) -> Hashable:
    return identity(option.value)


def _with_all_options(item_versions: list[Item]) -> Item:
    return replace(
        item_versions[0],
        options=tuple(_merge_lists([item.options for item in item_versions], _option_key)),
        rows=tuple(_merge_lists([item.rows for item in item_versions], _option_key)),
    )


def _merge_lists(lists: Sequence[Sequence[T]], key: Callable[[T], Hashable]) -> list[T]:
    merged: dict[Hashable, T] = {key(entry): entry for entry in lists[0]} if lists else {}
    for older in lists[1:]:
        followers: dict[Hashable, list[T]] = {}
        anchor: Hashable = None
        for entry in older:
            if key(entry) in merged:
                anchor = key(entry)
            else:
                followers.setdefault(anchor, []).append(entry)
        rest = [entry for name, kept in merged.items() for entry in (kept, *followers.get(name, ()))]
        merged = {key(entry): entry for entry in followers.get(None, []) + rest}
    return list(merged.values())
