"""Checks an item's own limits: `min`, `max` and `regex`."""

from typing import Any

from django.utils.translation import gettext as _

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.definition import Document
from survey_platform.questionnaires.problems import Problems
from survey_platform.questionnaires.types import ItemType
from survey_platform.questionnaires.wording import BadValue

LONGEST_SCALE = 101


def check_limits(problems: Problems, place: str, kind: ItemType, keys: Document) -> None:
    bounds: dict[str, Any] = dict(kind.default_limits)
    for key in sorted(keys.keys() & {"min", "max"}, reverse=True):
        try:
            bounds[key] = kind.clean_limit(keys[key])
        except BadValue as fault:
            problems.add(f"{place}.{key}", fault.message)
    if len(bounds) == 2 and bounds["min"] > bounds["max"]:
        problems.add(f"{place}.min", _("Must not be above max, which is %(max)s.") % bounds)
    elif kind.is_scale and bounds["max"] - bounds["min"] >= LONGEST_SCALE:
        problems.add(f"{place}.max", f"A rating has at most {LONGEST_SCALE} points.")
    if "regex" in keys:
        _check_pattern(problems, f"{place}.regex", keys["regex"])


def _check_pattern(problems: Problems, place: str, pattern: Any) -> None:
    if not isinstance(pattern, str):
        problems.add(place, _("Must be text."))
        return
    try:
        patterns.compile_pattern(pattern)
    except patterns.BadPattern as error:
        problems.add(place, _("Not a usable pattern: %(why)s.") % {"why": error})
