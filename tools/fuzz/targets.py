"""The fuzz targets, each with seed inputs and a dictionary of words. A target may raise only `Refusal`."""

import json
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from io import BytesIO

from formresponses.models import Form, FormVersion
from formresponses.tables.importing import ImportedResponses
from survey_platform.foundations.refusals import Refusal
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import load
from survey_platform.questionnaires.expressions.evaluation import SPECIAL_FORMS
from survey_platform.questionnaires.expressions.functions import FUNCTIONS
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.walk import Walk, all_faults
from survey_platform.tables.reading.options import ReadingOptions
from survey_platform.tables.writing.workbooks import write_workbook
from survey_platform.xlsform.exporting import write_xlsform
from survey_platform.xlsform.importing import read_xlsform

_CIRCUMSTANCES = Circumstances(datetime(2026, 3, 1, tzinfo=UTC), "en", "seed")


@dataclass(frozen=True)
class Target:
    read: Callable[[bytes], None]
    seeds: list[str]
    words: list[str]

    def run(self, data: bytes) -> None:
        with suppress(Refusal):
            self.read(data)


def _assert_storable(value: object) -> None:
    """Raise if a value cannot be stored: JSON has no NaN, UTF-8 no lone surrogate, and PostgreSQL no NUL."""
    if re.search(rb"(?<!\\)(\\\\)*\\u0000", json.dumps(value, allow_nan=False, ensure_ascii=False).encode()):
        raise ValueError("A NUL would be stored.")


_ANSWERS = {"n": 2.5, "t": "007 é", "d": "2024-02-29", "m": ["a", "b"], "b": False}
_ITEMS = [
    *({"name": name, "type": kind} for name, kind in [("n", "number"), ("t", "text"), ("d", "date"), ("b", "boolean")]),
    {"name": "m", "type": "select_multiple", "options": [{"value": "a"}, {"value": "b"}]},
]
_EXPRESSIONS = [
    "if(${n} > 2 and not(${b}), round(${n} div 3, 2), -1 mod 0)",
    "format-date(${d} + 400, '%Y-%m-%d %a %b')",
    "concat(substr(${t}, 1, 3), jr:choice-name('a', '${m}'), selected-at(${m}, 1))",
    "regex(${t}, '^[0-9]{3}(?= )') or selected(${m}, 'a')",
    "decimal-date-time(date-time('2024-02-29T10:00:00+01:00')) - sum(${n} | ${t}) * pow(10, 99)",
]
_SYNTAX = [f"{name}(" for name in (*FUNCTIONS, *SPECIAL_FORMS)] + [" div ", " mod ", " and ", "9" * 20, "1 div 0"]


def _fuzz_expression(data: bytes) -> None:
    # The JSON parser lets no NUL through.
    text = data.decode(errors="replace").replace("\0", "")
    document = {"pages": [{"name": "p", "items": [*_ITEMS, {"name": "x", "type": "calculate", "calculation": text}]}]}
    check(document)
    for answers in (_ANSWERS, {}):
        _assert_storable(Flow(load(document), answers, _CIRCUMSTANCES).values())


_FIELDS = [
    *({"name": kind, "type": kind} for kind in ["text", "email", "number", "date", "boolean"]),
    {"name": "select", "type": "select", "options": [{"value": 1, "label": "São"}, {"value": "b", "label": "1"}]},
]
_VERSION = FormVersion(form=Form(name="Fuzzed"), source=json.dumps(_FIELDS))
_TABLES = [
    'text,number,date,boolean,select\n"a, ""b""","1,234.5",2026-01-31,yes,São\n\'=1,-2e3,31 Jan 2026,0,b\n',
    "sep=;\r\nA title\r\n\r\nEmail;NUMBER;Date;status\r\na@example.org;1.234,5;31/01/26;started\r\n",
    'text\tcreated_at\tmetadata\n文\t2026-01-31T09:30:00+01:00\t{"a": 1}\nb\t2026年1月31日 9:30\t\n',
    '{"text": "a", "number": 1e3, "boolean": true, "date": "2026-01-31", "select": 1}\n{"text": null}\n',
]
_SPELLINGS = ["\ufeff", "\u00a0", "0001-01-01", "9999-12-31", "T23:59:59", "-23:59", " PM", "1e999", "\\u0000", "%"]


def _fuzz_table(data: bytes) -> None:
    checked = ImportedResponses().check(_VERSION, data, ReadingOptions())
    for record in checked.records:
        _assert_storable([record, checked.shown(record)])


def _parts_of_a_workbook() -> dict[str, bytes]:
    rows = [["text", "number", "date", "boolean"], ["a", 1.5, datetime(2026, 1, 31).date(), True]]  # noqa: DTZ001
    write_workbook(file := BytesIO(), [("Sheet", rows)])  # type: ignore[list-item]
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


_PARTS, _SHEET = _parts_of_a_workbook(), "xl/worksheets/sheet1.xml"
_CELL_WORDS = ["1e999", "NaN", "9" * 12, ' t="d"', ' t="e"', "_x0000_", "XFD"]
_BEFORE, _ROWS, _AFTER = re.split(b"</?sheetData>", _PARTS[_SHEET])


def _fuzz_workbook(data: bytes) -> None:
    """Use the input as a sheet's rows, since nearly every change to a zipped file would only break its checksum."""
    sheet = b"%b<sheetData>%b</sheetData>%b" % (_BEFORE, data, _AFTER)
    with zipfile.ZipFile(file := BytesIO(), "w") as archive:
        for name, part in (_PARTS | {_SHEET: sheet}).items():
            archive.writestr(name, part)
    _fuzz_table(file.getvalue())


_FORMS = [
    """survey
,type,name,label::English (en),label::French,relevant,constraint,calculation,default,required,appearance,parameters
,begin group,g,Group,,,,,,,field-list
,integer,a,**Age**,Âge,,. < 120,,7,yes
,select_multiple l or_other,b,Hello ${a},,${a} > 1
,end group
,range,c,Scale,,,,,,,,start=1 end=9 step=2
,calculate,d,,,,,"instance('l')/root/item[name = ${a}]/x"
,note,e,Stop,,"selected(${b}, '1')",,,,yes
,date,f,Day,,,,,today()
choices
,list_name,name,label,x
,l,1,One,p
,l,2,Two,q
settings
,form_title,default_language,style
,T,French,pages
""",
    """type,name,label,choice_filter,trigger,calculation,read_only,survey_platform
begin repeat,r,R
geopoint,a,A
end repeat
text,b,B,,,../a,yes
calculate,c,,,${b},now()
note,d,D,,,,,"{""type"":""html""}"
""",
]
_TYPES = ["rank l", "select_one l", "dateTime", "time", "decimal", "hidden", "acknowledge", "start", "table-list"]


def _fuzz_xlsform(data: bytes) -> None:
    """Import a form, and check that it can then be stored, started, finished and exported."""
    form = read_xlsform(data, skip_unsupported=True)
    _assert_storable([form.title, form.definition])
    walk = Walk(load(form.definition), _CIRCUMSTANCES)
    _assert_storable([walk.screen_name, *map(walk.starting_value, walk.definition.items)])
    all_faults(walk.flow)
    write_xlsform(form.title, form.definition)


TARGETS = {
    "expression": Target(_fuzz_expression, _EXPRESSIONS, [*_SYNTAX, *(f"${{{name}}}" for name in _ANSWERS)]),
    "table": Target(_fuzz_table, _TABLES, _SPELLINGS),
    "workbook": Target(_fuzz_workbook, [_ROWS.decode()], _CELL_WORDS),
    "xlsform": Target(_fuzz_xlsform, _FORMS, [*_TYPES, *_SYNTAX, "${a}", "${b}", "${g}"]),
}
