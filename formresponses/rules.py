from collections.abc import Mapping
from datetime import date
from typing import Any

from formresponses.states import Status
from survey_platform.questionnaires.definition import Item, spelled
from survey_platform.questionnaires.types import type_of


def inferred_status(sent: Mapping[str, Any], otherwise: str) -> str:
    """Return the status that was sent. Without one, the contract says that answers or an end time mean completed."""
    is_finished = any(sent.get(key) is not None for key in ("answers", "submitted_at", "completed_at"))
    return str(sent.get("status") or (Status.COMPLETED if is_finished else otherwise))


def columns_of(item: Item, value: Any) -> dict[str, Any]:
    """Return the `FormResponseField` columns for an answer: its text, and the column for its type."""
    if isinstance(value, bool):
        typed: dict[str, Any] = {"value_bool": value}
    elif isinstance(value, int | float):
        typed = {"value_number": value}
    else:
        typed = {"value_date": date.fromisoformat(value)} if type_of(item).value_type is date else {}
    return {"field_name": item.name, "value": spelled(value), **typed}
