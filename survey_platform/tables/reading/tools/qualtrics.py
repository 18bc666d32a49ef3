"""Recognises Qualtrics exports: a row of ids, a row of texts and, except in a workbook, a row of `ImportId`s."""

import re
from collections import defaultdict
from itertools import takewhile

from survey_platform.tables.reading.names import loosely
from survey_platform.tables.reading.tools.layout import Heading, Layout, Role, Sample, roles_by_name

# The first row is English in every language. These include the names of its older format, and the import ids.
_ROLES = roles_by_name(
    (Role.STARTED, "StartDate"),
    (Role.ENDED, "EndDate"),
    (Role.SAVED, "RecordedDate"),
    (Role.FINISHED, "Finished"),
    (Role.KIND, "Status"),
    (Role.PERSON, "RecipientLastName|RecipientFirstName"),
    (Role.ADDRESS, "RecipientEmail"),
    (
        Role.OTHER,
        "IPAddress|Progress|Duration (in seconds)|duration|ResponseId|_recordId|ResponseSet|ExternalReference|"
        "ExternalDataReference|LocationLatitude|LocationLongitude|LocationAccuracy|DistributionChannel|UserLanguage|"
        "Last Seen Flow Element ID|Last Seen Question IDs",
    ),
)
# Fraud checks, scores, the order of display, timings, browser details and the analysis of texts.
_ADDED = re.compile(
    r"Q_(Recaptcha|RelevantID|BallotBox|Duplicate|TotalDuration|URL|Language|Straightlining|Unanswered|Ambiguous"
    r"|DataPolicy|CHL|TerminateFlag)\w*|SC\d+(_\d)?|.+_DO(_.+)?|DO-(Q|BL|BR)-.+"
    r"|.+_(First Click|Last Click|Page Submit|Click Count|Browser|Version|Operating System|Resolution)"
    r"|.+ - (Parent Topics|Topics|Topic .+|Sentiment( .+)?|Actionability|Effort( .+)?|Emotion( .+)?)"
)
_IMPORT_ID = re.compile(r"""\{\s*["']ImportId["']\s*:\s*["']([^"']*)""")
_ZONE = re.compile(r'"timeZone"\s*:\s*"([^"]+)"')
_SELECTED = re.compile(
    r" - (Selected Choice|Choix sélectionné|Opção selecionada|Opción seleccionada|Ausgewählte Antwort)(?= - |$)"
)


def recognise(sample: Sample) -> Layout | None:
    ids_row = next((row for row in (2, 1) if _is_a_row_of_ids(sample.texts(row))), None)
    codes, second = sample.header, sample.texts(1)
    # The oldest format numbers its own columns, and names them in the second row.
    is_numbered = codes[:2] == ["V1", "V2"] and second[0] == "ResponseID"
    if not (ids_row or is_numbered or _has_metadata_names(codes)):
        return None
    has_texts = ids_row == 2 or is_numbered or (not ids_row and _is_a_row_of_texts(sample))
    blank = [""] * len(codes)
    texts, ids = second if has_texts else blank, sample.texts(ids_row) if ids_row else blank
    roots = [_question_of(code, import_id) for code, import_id in zip(codes, ids, strict=True)]
    headings: list[Heading] = []
    siblings: dict[str, list[str]] = defaultdict(list)
    roles = [_role(*column, is_numbered=is_numbered) for column in zip(codes, texts, ids, strict=True)]
    # Among the questions, a column that the form has a field for is a question, whatever it is called.
    for index in range(roles.index(None) if None in roles else len(roles), len(roles)):
        if roles[index] and sample.is_expected(texts[index]):
            roles[index] = None
    for root, text, role in zip(roots, texts, roles, strict=True):
        siblings[root] += [] if role else [text]
    for code, text, import_id, root, role in zip(codes, texts, ids, roots, roles, strict=True):
        if role:
            zone = _ZONE.search(import_id)
            headings.append(Heading(code, role, (text,), zone={"Z": "UTC"}.get(zone[1], zone[1]) if zone else ""))
        else:
            headings.append(_heading(code, text, import_id, siblings[root]))
    header_rows = (ids_row or has_texts) + 1
    return Layout("Qualtrics", headings, header_rows, separator=r"\s*,\s*", leaves_unchosen_empty=True)


def _has_metadata_names(codes: list[str]) -> bool:
    own = {loosely(code) for code in codes if " " not in code and "_" not in code} & _ROLES.keys()
    return len(own - {"status", "progress", "duration", "finished", "ipaddress"}) >= 2


def _is_a_row_of_ids(texts: list[str]) -> bool:
    """Return whether most cells are import ids. A single one may be something that a respondent typed."""
    return 2 * sum(bool(_IMPORT_ID.match(text)) for text in texts) > sum(map(bool, texts))


def _is_a_row_of_texts(sample: Sample) -> bool:
    """Return whether row 2 has question texts, which may be deleted. A response has digits, or an `R_` id."""
    own = {code: text for code, text in zip(sample.header, sample.texts(1), strict=True) if loosely(code) in _ROLES}
    # Our own exports have a status too.
    could_be_answers = all(map(sample.is_expected, own.keys() - {"status"})) and "responseid" not in map(loosely, own)
    return not could_be_answers and all(text and not re.search(r"\d|^R_", text) for text in own.values())


def _role(code: str, text: str, import_id: str, *, is_numbered: bool) -> Role | None:
    if _ADDED.fullmatch(code):
        return Role.OTHER
    if is_numbered and re.fullmatch(r"V\d+", code):
        return _ROLES.get(loosely(text), Role.OTHER)
    name = match[1] if (match := _IMPORT_ID.match(import_id)) else ""
    # An author may have given a question the name of one of its own columns.
    return None if name.startswith("QID") else _ROLES.get(loosely(name)) or _ROLES.get(loosely(code))


def _question_of(code: str, import_id: str) -> str:
    """Return the id that all the columns of one question share."""
    match = re.search(r"(\d+_)?QID\d+", import_id)
    return match[0] if match else _without_part(code)


def _without_part(code: str) -> str:
    return re.sub(r"(#\d+)?(_(-?\d+|TEXT))+$", "", code)


def _heading(code: str, text: str, import_id: str, siblings: list[str]) -> Heading:
    """Describe a question's column. `siblings` are the texts of all the columns of that question."""
    text = _SELECTED.sub("", text)
    aliases = (text, *_IMPORT_ID.findall(import_id)) if text else ()
    if _without_part(code) == code and (len(siblings) == 1 or "choiceId" not in import_id):
        return Heading(code, aliases=aliases)
    if not text:
        return Heading(code, questions=(_without_part(code),), parts=(code,))
    dash = " - " if " - " in text else "-"
    pieces = [_SELECTED.sub("", sibling).split(dash) for sibling in siblings]
    shared = takewhile(lambda column: len(set(column)) == 1, zip(*pieces, strict=False))
    question = dash.join([column[0] for column in shared] if len(siblings) > 1 else pieces[0][:-1])
    part = text[len(question) :].removeprefix(dash)
    if not part and code.endswith("_TEXT") and len(siblings) > 1:
        # The older format repeats the question's text above the column for "Other".
        return Heading(code, questions=(question, _without_part(code)), parts=("Other",))
    if not (question and part):
        return Heading(code, aliases=aliases)
    parts = tuple(dict.fromkeys([re.sub(r" ?- ?(Text[eo]?|TEXT)$", "", part), part]))
    questions = (question, _without_part(code))
    return Heading(code, aliases=aliases, questions=questions, parts=parts, is_option="choiceId" in import_id)
