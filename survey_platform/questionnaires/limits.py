"""Validates the limits in an item's definition: `min`, `max` and `regex`."""

from typing import Any

from django.utils.translation import gettext as _

from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.definition import Document
from survey_platform.questionnaires.problems import Problems
from survey_platform.questionnaires.types import ItemType
from survey_platform.questionnaires.wording import BadValue

LONGEST_SCALE = 101


def check_limits(problems: Problems, path: str, item_type: ItemType, keys: Document) -> None:
    bounds: dict[str, Any] = dict(item_type.default_limits)
    for key in sorted(keys.keys() & {"min", "max"}, reverse=True):
        try:
            bounds[key] = item_type.clean_limit(keys[key])
        except BadValue as fault:
            problems.add(f"{path}.{key}", fault.message)
    if len(bounds) == 2 and bounds["min"] > bounds["max"]:
        problems.add(f"{path}.min", _("Must not be above max, which is %(max)s.") % bounds)
    elif item_type.is_scale and bounds["max"] - bounds["min"] >= LONGEST_SCALE:
        problems.add(f"{path}.max", f"A rating has at most {LONGEST_SCALE} points.")
    if isinstance(keys.get("regex"), str):
        try:
            patterns.compile_pattern(keys["regex"])
        except patterns.BadPattern as error:
            problems.add(f"{path}.regex", _("Not a usable pattern: %(why)s.") % {"why": error})
    elif "regex" in keys:
        problems.add(f"{path}.regex", _("Must be text."))
