"""Imports a `range` question as a rating, a single choice or a number, depending on its steps."""

import re
from decimal import Decimal

from survey_platform.questionnaires.definition import Document, Type
from survey_platform.questionnaires.limits import LONGEST_SCALE

PARAMETERS = {"start": "1", "end": "10", "step": "1"}
_MAX_RATING_POINTS = 11


def range_keys(parameters: dict[str, str], *, is_scale: bool) -> Document:
    """Return the item's type with its limits or options. Raises `ValueError` for invalid parameters."""
    start, end, step = (_parse_number(key, parameters.get(key, default)) for key, default in PARAMETERS.items())
    if not step:
        raise ValueError("The step cannot be 0.")
    low, high, step = min(start, end), max(start, end), abs(step)
    points = int((high - low) / step) + 1
    is_whole = start % 1 == step % 1 == 0
    bounds = {"min": _to_json_number(low), "max": _to_json_number(high)}
    if is_whole and step == 1 and end % 1 == 0:
        max_points = LONGEST_SCALE if is_scale else _MAX_RATING_POINTS
        return bounds | {"type": Type.RATING if points <= max_points else Type.INTEGER}
    if points <= LONGEST_SCALE:
        values = (start + n * step.copy_sign(end - start) for n in range(points))
        return {"type": Type.SELECT_ONE, "options": [{"value": _to_json_number(value)} for value in values]}
    steps = f"(. - {start:f}) div {step:f}"
    return bounds | {
        "type": Type.INTEGER if is_whole and end % 1 == 0 else Type.NUMBER,
        "constraint": f"abs({steps} - round({steps})) < 0.000001",
    }


def _parse_number(key: str, text: str) -> Decimal:
    if not re.fullmatch(r"[+-]?(\d{1,15}(\.\d{0,9})?|\.\d{1,9})", text, re.ASCII):
        raise ValueError(f"'{key}' must be a number, like {key}=2.5.")
    return Decimal(text)


def _to_json_number(value: Decimal) -> int | float:
    return int(value) if value % 1 == 0 else float(value)
