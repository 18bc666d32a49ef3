"""An export is accepted by pyxform, and behaves the same once it is imported again."""

import json
import random
from io import BytesIO
from pathlib import Path

import pytest
from pyxform.xls2xform import convert

import survey_platform.tests
import visits
from survey_platform.audit.models import Event
from survey_platform.builder.subjects import Subject
from survey_platform.questionnaires.definition import Type, load
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.selectors import parse
from survey_platform.questionnaires.tests.xlsforms import Importer, workbook
from survey_platform.questionnaires.walk import all_faults, screens
from survey_platform.tables.reading.sheets import read_sheets
from survey_platform.xlsform.exporting import write_xlsform
from survey_platform.xlsform.importing import read_xlsform
from visits.models import Interview
from visits.tests.kit import item, options, page, publish

EVERY_TYPE = json.loads(Path(survey_platform.tests.__file__).with_name("every_type.json").read_text())
TOWNS = [
    {"value": 1, "label": "Porto", "attributes": {"label": "a b"}, "alternatives": [{"attributes": {"label": "c"}}]},
    {"value": "1", "label": {"en": "*Lisbon*", "pt": "Lisboa"}},
    {"value": True},
]
LOGIC = {
    "languages": ["en", "pt"],
    "pages": [
        page("welcome", title="Hello", continue_label={"en": "Go", "pt": "Vamos"}, can_cancel=False),
        page(
            "ill",
            item("ill", "boolean", label="=1+1 <b>_a_</b>", exclusive=True, default=False, constraint=". or ${n} > 1"),
            item("n", "integer", min=1, max=9, constraint=". != 3 or ${ill}", constraint_message="Not ${n}", default=2),
            item("code", regex="a'|\"b", max=4, default="a'-", required="not(${ill})", required_message="Say"),
            item("mail", "email", min=7),
            item("day", "date", min="2026-01-01", default_expression="today() + ${n}", default="2026-05-05"),
            item("hour", "time", max="12:00", default="07:30"),
            item("seen", "datetime", min="2026-01-01T10:00"),
            other_options={"title": "Help", "items": [item("call", "note", label="Call us")]},
        ),
        page(
            "more",
            item("some", "select_multiple", min=2, default=["a b", "c"], constraint="not(selected(., 'a b')) or ${ill}",
                 options=[*options("a b", "c"), {"value": "none", "exclusive": True}]),
            item("town", "select_one", options=TOWNS, option_filter="selected(${some}, label) or . = 'true'"),
            item("grid", "matrix", rows=options("x", "y z", 3), options=options(1, 2), required=True, default={"x": 2},
                 constraint="${grid.x} = 1", relevant="selected(${some}, 'a b')"),
            item("nps", "rating", min=0, max=20),
            item("stop", "note", blocks=True, relevant="${nps} = 0"),
            item("score", "calculate", calculation="concat(if(${ill}, 10, 0) + ${grid.3}, ${ill}, ${grid})"),
            relevant="${n} > 1",
            can_go_back=False,
        ),
    ],
    "endings": [page("high", item("told", "html", label="<p>${score}_a_</p>"), relevant="${ill}"), page("bye")],
}  # fmt: skip
DOCUMENTS = {
    "every type": EVERY_TYPE,
    "logic": LOGIC,
    "demo": json.loads(Path(visits.__file__).with_name("demo_interview.json").read_bytes()),
    **{path.stem: json.loads(path.read_bytes())["content"] for path in sorted(Subject.starters.glob("*.json"))},
}
_ANSWERS = [
    "a'",
    "abcde",
    "a@b.org",
    0,
    1,
    2,
    3,
    12,
    2.5,
    "2025-06-01",
    "2026-06-01",
    "2026-06-01T13:00",
    "13:00",
    "08:00",
]


def any_answer(chance, question):
    choices = [option.value for option in question.options]
    match question.type:
        case Type.MATRIX:
            return {str(row.value): chance.choice(choices) for row in question.rows if chance.random() < 0.9}
        case Type.SELECT_MULTIPLE | Type.RANKING:
            return chance.sample(choices, chance.randint(0, len(choices)))
        case Type.BOOLEAN:
            return chance.choice([True, False, None])
    return chance.choice([None, *(choices or _ANSWERS[3:8] * 3 + _ANSWERS)])


def behaviour(definition, answers, language):
    flow = Flow(definition, answers, Circumstances(language=language))

    def seen(each):
        label = flow.html(each.label) if each.type is Type.HTML else flow.word(each.label)
        parts = [(repr(part.value), flow.word(part.label)) for part in (*each.options, *each.rows)]
        return each.name, each.type, label, flow.word(each.hint), parts, flow.is_required(each), flow.default_of(each)

    def drawn(shown, items):
        aside = shown.other_options and drawn(shown.other_options, shown.other_options.items)
        words = [flow.word(shown.title), flow.word(shown.continue_label)]
        return shown.name, words, shown.can_go_back, shown.can_cancel, list(map(seen, items)), aside

    return (
        [drawn(screen.page, screen.items) for screen in screens(flow)],
        {name: fault.message for name, fault in all_faults(flow).items()},
        flow.values(),
        flow.ending and drawn(flow.ending, flow.displays(flow.ending)),
    )


@pytest.mark.once
@pytest.mark.parametrize("name", DOCUMENTS)
def test_an_export_is_a_valid_xlsform_that_comes_back_with_the_same_behaviour(creator, tmp_path, name):
    document = DOCUMENTS[name]
    importer, slug = Importer(creator.user, tmp_path), publish(creator, **document)
    data = importer.export("interview", slug)
    assert "<h:title>T</h:title>" in convert(BytesIO(data), validate=False, file_type=".xlsx").xform
    assert importer.run(data, "--slug", "again").startswith("Published")

    before, after = (parse(each.version).definition for each in Interview.objects.order_by("pk"))
    chance = random.Random(0)
    for _ in range(150 if document is LOGIC else 30):
        answers = {each.name: any_answer(chance, each) for each in before.inputs}
        language = chance.choice(before.languages)
        assert behaviour(after, answers, language) == behaviour(before, answers, language)
    assert Event.objects.filter(action="visits.interview.exported").count() == 1


def test_a_calculated_default_is_written_as_a_date():
    document = {"pages": [page("p", item("day", "date", default_expression="today() + 1"))]}
    xform = convert(BytesIO(write_xlsform("T", document)), validate=False, file_type=".xlsx").xform
    assert 'value="date(today() + 1)"' in xform


def test_the_standard_columns_alone_accept_and_refuse_the_same_answers():
    """As another tool reads it, or as it is once the own column has been deleted."""
    sheets = {sheet.name: list(sheet.rows()) for sheet in read_sheets(write_xlsform("T", LOGIC))}
    for rows in sheets.values():
        rows[0] = ["ignored" if heading == "survey_platform" else heading for heading in rows[0]]
    ours, theirs = load(LOGIC), load(read_xlsform(workbook(**sheets)).definition)

    chance = random.Random(0)
    for _ in range(150):
        answers = {each.name: any_answer(chance, each) for each in ours.pages[1].items}
        as_text = answers | {"ill": {True: "true", False: "false"}.get(answers["ill"])}
        flows = [
            (Flow(each, given, Circumstances()), each.pages[1]) for each, given in [(ours, answers), (theirs, as_text)]
        ]
        here, there = (flow.faults(first.items).keys() for flow, first in flows)
        # A limit that refuses `n` hides it from other expressions here, while a constraint does not.
        assert here == there or "n" in here & there
