"""Checks an item's own limits: `min`, `max` and `regex`."""

from typing import Any

from django.utils.translation import gettext as _

from survey_platform.questionnaires import patterns, values
from survey_platform.questionnaires.definition import DEFAULT_RATING, NUMBERS, Document, Type
from survey_platform.questionnaires.problems import Problems
from survey_platform.questionnaires.wording import BadValue

LONGEST_SCALE = 101


def check_limits(problems: Problems, place: str, kind: Type, keys: Document) -> None:
    bounds: dict[str, Any] = dict(zip(("min", "max"), DEFAULT_RATING, strict=True)) if kind is Type.RATING else {}
    for key in sorted(keys.keys() & {"min", "max"}, reverse=True):
        try:
            bounds[key] = _bound(kind, keys[key])
        except BadValue as fault:
            problems.add(f"{place}.{key}", fault.message)
    if len(bounds) == 2 and bounds["min"] > bounds["max"]:
        problems.add(f"{place}.min", _("Must not be above max, which is %(max)s.") % bounds)
    elif kind is Type.RATING and bounds["max"] - bounds["min"] >= LONGEST_SCALE:
        problems.add(f"{place}.max", f"A rating has at most {LONGEST_SCALE} points.")
    if "regex" in keys:
        _check_pattern(problems, f"{place}.regex", keys["regex"])


def _bound(kind: Type, value: Any) -> Any:
    if kind is Type.DATE:
        if values.read_date(value) != value:
            raise BadValue("not_a_date")
        return value
    if kind is Type.DATETIME:
        if values.read_datetime(value) != value:
            raise BadValue("not_a_datetime", "Must be written like 2026-03-01T07:44.")
        return value
    if kind is Type.TIME:
        return values.read_time(value)
    if kind is Type.NUMBER:
        if type(value) not in (int, float):
            raise BadValue("not_a_number")
    elif type(value) is not int:
        raise BadValue("not_an_integer")
    elif value < 0 and kind not in NUMBERS:
        raise BadValue("too_small", limit=0)
    return value


def _check_pattern(problems: Problems, place: str, pattern: Any) -> None:
    if not isinstance(pattern, str):
        problems.add(place, _("Must be text."))
        return
    try:
        patterns.compile_pattern(pattern)
    except patterns.BadPattern as error:
        problems.add(place, _("Not a usable pattern: %(why)s.") % {"why": error})
