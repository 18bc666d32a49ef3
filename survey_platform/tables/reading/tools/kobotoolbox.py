"""Recognises KoboToolbox exports. Headings look like `group/question/option`, with metadata columns at both ends."""

import re

from survey_platform.tables.reading.tools.layout import Heading, Layout, Role, Sample

_TYPICAL_HEADINGS = {"_id", "_uuid", "_submission_time", "_index", "_validation_status", "_submitted_by", "__version__"}
_ROLES = {"start": Role.STARTED, "end": Role.ENDED, "_submission_time": Role.SUBMITTED}
_METADATA = re.compile(
    r"_\w+|(meta|formhub)/\w+|today|deviceid|subscriberid|simserial|imei|instanceID|rootUuid|audit(_URL)?"
    r"|start-geopoint|background-audio(_URL)?|_.+_(latitude|longitude|altitude|precision)",
    re.DOTALL,
)
_PERSON = {"username", "phonenumber"}


def recognise(sample: Sample) -> Layout | None:
    names = set(sample.header)
    marks = _TYPICAL_HEADINGS.intersection(map(str.lower, names))
    if "_submission_time" not in marks and len(marks) < 2:
        return None
    # A second row of HXL tags, such as `#adm1+name`, is part of the header.
    tags = [text for text in sample.texts(1) if text]
    has_tags = bool(tags) and all(text.startswith("#") for text in tags)
    headings = [_heading(text, names, sample) for text in sample.header]
    return Layout("KoboToolbox", headings, 2 if has_tags else 1, separator=r"\s+", decimal_mark="point")


def _heading(text: str, names: set[str], sample: Sample) -> Heading:
    if role := _ROLES.get(text.lower()):
        # The server writes its own time in UTC, without saying so.
        return Heading(text, role, zone="UTC" if role is Role.SUBMITTED else "")
    if text in _PERSON:
        return Heading(text, Role.PERSON)
    # A question whose label begins with a digit gets a name like `_1_Age`.
    is_question = re.match(r"_\d(?!.*_(latitude|longitude|altitude|precision)$)", text) or sample.is_expected(text)
    if (_METADATA.fullmatch(text) and not is_question) or (text.endswith("_URL") and text[:-4] in names):
        return Heading(text, Role.OTHER)
    cuts = [match.start() for match in re.finditer(r"[/.]", text)]
    # An option of a multiple choice follows the heading of the column that joins them, where that is exported.
    joined = next((cut for cut in reversed(cuts) if text[:cut].strip() in names), None)
    if joined is not None:
        questions = _without_groups(text[:joined].strip())
        return Heading(text, questions=questions, parts=(text[joined + 1 :],), is_option=True)
    if "/" not in text:
        return Heading(text)
    shorter = _without_groups(text)[1:]
    return Heading(text, questions=_without_groups(text.rpartition("/")[0]), parts=shorter[::-1])


def _without_groups(text: str) -> tuple[str, ...]:
    """Return the text, and the rest of it after each `/`. All are needed, since a label may contain a `/` itself."""
    return (text, *(text[match.end() :] for match in re.finditer("/", text)))
