"""Gives items, options and rows their ids, and holds each name to its id and type across versions.

The register remembers everything that any version has had:

    {"next": 9, "items": {"age": {"id": 1, "type": "integer", "options": {"\\"bus\\"": 2}, "rows": {}}}}
"""

from collections.abc import Iterator
from copy import deepcopy
from itertools import count

from survey_platform.questionnaires.definition import Document, identity, placed_items
from survey_platform.questionnaires.problems import Problems

_PARTS = ("options", "rows")


def assign_ids(document: Document, register: Document, *, binding: bool) -> tuple[Document, Document]:
    """A checked document with its ids, and the register that now includes it.

    A register that is not `binding`, that of a draft nobody has answered, only lends its ids.
    """
    document = deepcopy(document)
    earlier = register.get("items", {})
    entries = deepcopy(earlier) if binding else {}
    items = [(f"definition.{place}", item["name"], item) for place, item in placed_items(document)]
    numbering = _Numbering(register.get("next", 1), {*_ids_in(document), *_ids_of(earlier)}, binding)

    numbering.number(items, {name: entry["id"] for name, entry in earlier.items()})
    for place, name, item in items:
        entry = entries.setdefault(name, {"id": item["id"], "type": item["type"]})
        if entry["type"] != item["type"]:
            numbering.problems.add(
                f"{place}.type",
                f"'{name}' has the type '{entry['type']}', and a name keeps its type. Give this item a new name.",
            )
        for part in _PARTS:
            members = [
                (f"{place}.{part}[{index}]", identity(member["value"]), member)
                for index, member in enumerate(item.get(part) or [])
            ]
            if members:
                numbering.number(members, earlier.get(name, {}).get(part, {}))
                entry.setdefault(part, {}).update({key: member["id"] for _, key, member in members})
    numbering.problems.refuse_if_any()
    return document, {"next": next(numbering.fresh), "items": entries}


class _Numbering:
    def __init__(self, first: int, used: set[int], binding: bool) -> None:
        self.fresh = (each for each in count(first) if each not in used)
        self.binding = binding
        self.problems = Problems()

    def number(self, members: list[tuple[str, str, Document]], known: dict[str, int]) -> None:
        """Number things that share a space of ids: a questionnaire's items, or an item's options or rows."""
        holders = {each: key for key, each in known.items()}
        claimed = {member.get("id") for _, _, member in members}
        for place, key, member in members:
            chosen = member.get("id")
            if not chosen:
                member["id"] = known[key] if key in known and known[key] not in claimed else next(self.fresh)
            elif self.binding and known.get(key, chosen) != chosen:
                self.problems.add(f"{place}.id", f"{key} has the id {known[key]}, and keeps it in every version.")
            elif self.binding and holders.get(chosen, key) != key:
                self.problems.add(
                    f"{place}.id",
                    f"The id {chosen} belongs to {holders[chosen]} and is never reused. Leave it out to get a new one.",
                )


def _ids_in(document: Document) -> Iterator[int]:
    for _, item in placed_items(document):
        for member in [item, *(item.get("options") or []), *(item.get("rows") or [])]:
            if member.get("id"):
                yield member["id"]


def _ids_of(entries: Document) -> Iterator[int]:
    for entry in entries.values():
        yield entry["id"]
        for part in _PARTS:
            yield from entry.get(part, {}).values()
