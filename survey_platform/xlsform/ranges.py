"""A `range` as the input that suits its points."""

import re
from decimal import Decimal

from survey_platform.questionnaires.definition import Document, Type
from survey_platform.questionnaires.limits import LONGEST_SCALE

PARAMETERS = {"start": "1", "end": "10", "step": "1"}
_MOST_TILES = 11


def range_keys(parameters: dict[str, str], *, is_scale: bool) -> Document:
    """Raises `ValueError`."""
    start, end, step = (_number(key, parameters.get(key, usual)) for key, usual in PARAMETERS.items())
    if not step:
        raise ValueError("The step cannot be 0.")
    low, high, step = min(start, end), max(start, end), abs(step)
    points = int((high - low) / step) + 1
    is_whole = start % 1 == step % 1 == 0
    bounds = {"min": _plain(low), "max": _plain(high)}
    if is_whole and step == 1 and end % 1 == 0:
        return bounds | {
            "type": Type.RATING if points <= (LONGEST_SCALE if is_scale else _MOST_TILES) else Type.INTEGER
        }
    if points <= LONGEST_SCALE:
        values = (start + n * step.copy_sign(end - start) for n in range(points))
        return {"type": Type.SELECT_ONE, "options": [{"value": _plain(each)} for each in values]}
    steps = f"(. - {start:f}) div {step:f}"
    return bounds | {
        "type": Type.INTEGER if is_whole and end % 1 == 0 else Type.NUMBER,
        "constraint": f"abs({steps} - round({steps})) < 0.000001",
    }


def _number(key: str, text: str) -> Decimal:
    if not re.fullmatch(r"[+-]?(\d{1,15}(\.\d{0,9})?|\.\d{1,9})", text, re.ASCII):
        raise ValueError(f"'{key}' must be a number, like {key}=2.5.")
    return Decimal(text)


def _plain(value: Decimal) -> int | float:
    return int(value) if value % 1 == 0 else float(value)
