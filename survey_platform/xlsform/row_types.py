"""The values of XLSForm's `type` column, in all their spellings, and the item type that each becomes."""

import re
from dataclasses import dataclass

from survey_platform.questionnaires.definition import Type

PLAIN = {
    "text": Type.TEXT,
    "barcode": Type.TEXT,
    "integer": Type.INTEGER,
    "decimal": Type.NUMBER,
    "date": Type.DATE,
    "time": Type.TIME,
    "datetime": Type.DATETIME,
    "range": Type.RATING,
    "acknowledge": Type.SELECT_ONE,
    "note": Type.NOTE,
    "calculate": Type.CALCULATE,
    "hidden": Type.CALCULATE,
}
WITH_CHOICES = {"select_one": Type.SELECT_ONE, "select_multiple": Type.SELECT_MULTIPLE, "rank": Type.RANKING}
# An import recognises these item types from standard cells. An export names any other in the extras column.
RECOGNISED = {*PLAIN.values(), *WITH_CHOICES.values(), Type.LONG_TEXT} - {Type.RATING}
CALCULATE = "calculate"
CALCULATED = (CALCULATE, "hidden")
# The calculation for each timestamp. `end` is last calculated when the response is completed.
TIMESTAMPS = {"start": "once(now())", "end": "now()", "today": "once(today())"}
DEVICE = {"deviceid", "subscriberid", "simserial", "phonenumber", "username", "email", "audit"}
# Legacy types that stand for a plain type with limits.
PRESETS: dict[str, dict[str, object]] = {
    "phone_number": {"type": Type.TEXT, "regex": r"^\d*$"},
    "percentage": {"type": Type.INTEGER, "min": 0, "max": 100},
    "number_of_days_in_last_month": {"type": Type.INTEGER, "min": 0, "max": 31},
    "number_of_days_in_last_six_months": {"type": Type.INTEGER, "min": 0, "max": 183},
    "number_of_days_in_last_year": {"type": Type.INTEGER, "min": 0, "max": 365},
}
UNSUPPORTED = {
    "begin_repeat": "Repeats are not supported.",
    **dict.fromkeys(["image", "audio", "video", "file", "background_audio"], "Media are not supported."),
    **dict.fromkeys(
        ["geopoint", "geotrace", "geoshape", "start_geopoint", "background_geopoint", "osm"], "GPS is not supported."
    ),
    **dict.fromkeys(
        ["select_one_from_file", "select_multiple_from_file", "select_one_external", "xml_external", "csv_external"],
        "External data is not supported.",
    ),
}
KNOWN = {*PLAIN, *WITH_CHOICES, *TIMESTAMPS, *DEVICE, *PRESETS, *UNSUPPORTED, "begin_group", "end_group", "end_repeat"}

_OLD_SPELLINGS = {
    "text": ["string"],
    "integer": ["int"],
    "datetime": ["date_time"],
    "acknowledge": ["trigger"],
    "image": ["photo", "picture"],
    "geopoint": ["gps", "location"],
    "start": ["start_time"],
    "end": ["end_time"],
    "deviceid": ["imei", "device_id"],
    "subscriberid": ["subscriber_id"],
    "simserial": ["sim_id"],
    "phonenumber": ["get_phone_number"],
    "select_one": ["select1", "select_one_from", "select_one_using", "add_select_one_prompt_using"],
    "select_multiple": [
        *("select_all_that_apply", "select_all_that_apply_from", "select_multiple_from", "select_multiple_using"),
        "add_select_multiple_prompt_using",
    ],
    "begin_repeat": ["begin_lgroup", "begin_looped_group", "begin_loop", "begin_loop_over"],
    "end_repeat": ["end_lgroup", "end_looped_group", "end_loop"],
}
_SPELLINGS = {name: name for name in KNOWN} | {old: new for new, olds in _OLD_SPELLINGS.items() for old in olds}
_WRAPPED = re.compile(r"(?:q_|get_|uri:)(.+)|add_(.+)_prompt")
_OR_OTHER = re.compile(r" or[ _](specify )?other$", re.IGNORECASE)


@dataclass(frozen=True)
class RowType:
    """A parsed `type` cell. `name` is empty if the type is unknown."""

    name: str = ""
    list_name: str = ""
    or_other: bool = False

    @classmethod
    def read(cls, cell: str) -> "RowType":
        text, others = _OR_OTHER.subn("", " ".join(cell.split()))
        start, _, last = text.rpartition(" ")
        # Look for a list name first, since a list may be called "external" or "from".
        if (name := _canonical_name(start)) in WITH_CHOICES or name in UNSUPPORTED or name == "hidden":
            return cls(name, last, bool(others))
        return cls(_canonical_name(text))


def item_type_for(name: str) -> str:
    """Return the item type that an XLSForm type usually becomes. Any list counts as a single choice."""
    return str(PRESETS[name]["type"] if name in PRESETS else PLAIN.get(name.lower(), Type.SELECT_ONE))


def _canonical_name(words: str) -> str:
    spelling = re.sub("[ -]", "_", words.lower())
    wrapped = _WRAPPED.fullmatch(spelling)
    return _SPELLINGS.get(spelling) or (_SPELLINGS.get(wrapped[1] or wrapped[2], "") if wrapped else "")
