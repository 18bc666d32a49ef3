"""Assigns ids to items, options and rows, and makes each name keep its id and type across versions.

A questionnaire's register records every item, option and row that any of its versions has had:

    {"next": 9, "items": {"age": {"id": 1, "type": "integer", "options": {"\\"bus\\"": 2}, "rows": {}}}}
"""

from collections.abc import Iterator
from copy import deepcopy
from itertools import count

from survey_platform.questionnaires.definition import Document, identity, placed_items
from survey_platform.questionnaires.problems import Problems

_PARTS = ("options", "rows")


def assign_ids(document: Document, register: Document, *, binding: bool) -> tuple[Document, Document]:
    """Return a copy of a validated document with its ids filled in, and the register updated to include it.

    With `binding=False`, for a draft that nobody has answered, the register's ids are reused but not enforced.
    """
    document = deepcopy(document)
    earlier = register.get("items", {})
    entries = deepcopy(earlier) if binding else {}
    items = [(f"definition.{path}", item["name"], item) for path, item in placed_items(document)]
    given_ids = {member["id"] for member in items_options_and_rows(document) if member.get("id")}
    assigner = _IdAssigner(register.get("next", 1), given_ids.union(_registered_ids(earlier)), binding)

    assigner.assign(items, {name: entry["id"] for name, entry in earlier.items()})
    for path, name, item in items:
        entry = entries.setdefault(name, {"id": item["id"], "type": item["type"]})
        if entry["type"] != item["type"]:
            assigner.problems.add(
                f"{path}.type",
                f"'{name}' has the type '{entry['type']}', and a name keeps its type. Give this item a new name.",
            )
        for part in _PARTS:
            members = [
                (f"{path}.{part}[{index}]", identity(member["value"]), member)
                for index, member in enumerate(item.get(part) or [])
            ]
            if members:
                assigner.assign(members, earlier.get(name, {}).get(part, {}))
                entry.setdefault(part, {}).update({key: member["id"] for _, key, member in members})
    assigner.problems.refuse_if_any()
    return document, {"next": next(assigner.unused_ids), "items": entries}


class _IdAssigner:
    def __init__(self, first: int, used: set[int], binding: bool) -> None:
        self.unused_ids = (number for number in count(first) if number not in used)
        self.binding = binding
        self.problems = Problems()

    def assign(self, members: list[tuple[str, str, Document]], known: dict[str, int]) -> None:
        """Assign ids within one group: a questionnaire's items, or one item's options or rows."""
        owners = {known_id: key for key, known_id in known.items()}
        claimed = {member.get("id") for _, _, member in members}
        for path, key, member in members:
            chosen = member.get("id")
            if not chosen:
                member["id"] = known[key] if key in known and known[key] not in claimed else next(self.unused_ids)
            elif self.binding and known.get(key, chosen) != chosen:
                self.problems.add(f"{path}.id", f"{key} has the id {known[key]}, and keeps it in every version.")
            elif self.binding and owners.get(chosen, key) != key:
                self.problems.add(
                    f"{path}.id",
                    f"The id {chosen} belongs to {owners[chosen]} and is never reused. Leave it out to get a new one.",
                )


def items_options_and_rows(document: Document) -> Iterator[Document]:
    for _, item in placed_items(document):
        yield from [item, *(item.get("options") or []), *(item.get("rows") or [])]


def _registered_ids(entries: Document) -> Iterator[int]:
    for entry in entries.values():
        yield entry["id"]
        for part in _PARTS:
            yield from entry.get(part, {}).values()
