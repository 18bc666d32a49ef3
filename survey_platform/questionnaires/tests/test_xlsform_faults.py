import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from survey_platform.questionnaires import markdown
from survey_platform.questionnaires.definition import load
from survey_platform.questionnaires.flow import Circumstances
from survey_platform.questionnaires.tests.xlsforms import workbook
from survey_platform.questionnaires.walk import Walk
from survey_platform.xlsform.importing import read_xlsform
from survey_platform.xlsform.report import FormRefused

pytestmark = pytest.mark.once

HEADER = "type | name | label | calculation | parameters\n"


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"PK\x03\x04 broken", "file: This workbook cannot be read."),
        (b"", "survey: There is no question"),
        (workbook(None, surveys="type"), "An XLSForm has a sheet named 'survey', and this has none. Rename 'surveys'."),
        (workbook("name | label"), "survey: There is no column 'type'."),
        (HEADER + "integr | a | A", "survey, row 2 (a), column type: Unknown type 'integr'. Did you mean 'integer'?"),
        (HEADER + "select_one x | a | A", "survey, row 2 (a), column type: The choices sheet has no list 'x'."),
        (HEADER + "text | a | A \n text | a | B", "survey, row 3 (a), column name: Row 2 has the same name."),
        (HEADER + "text | 1 a | A", "survey, row 2 (1 a), column name: Must be a name"),
        (HEADER + "begin group | g \n text | a | A", "survey, row 2 (g), column type: This is never ended."),
        (HEADER + "text | a | A \n end group", "survey, row 3, column type: There is no group to end here."),
        (HEADER + "range | a | A | | step=0", "survey, row 2 (a), column parameters: The step cannot be 0."),
        (HEADER + "text | a | A \n calculate | b | | ${a} +", "survey, row 3 (b), column calculation: Column 7:"),
        (HEADER + "text | a | A \n calculate | b | | ${b}", "survey, row 3 (b): A cycle: b depends on b."),
        (HEADER + "begin group | g\n" * 60, "survey, row 51 (g): Groups are nested more than 50 deep."),
    ],
    ids=lambda each: each[-30:] if isinstance(each, str) else "file",
)
def test_a_mistake_is_refused_at_its_cell(data, fault):
    with pytest.raises(FormRefused) as refusal:
        read_xlsform(data.replace(" | ", "|").encode() if isinstance(data, str) else data, skip_unsupported=True)
    assert fault in "\n".join(map(str, refusal.value.faults))


@pytest.mark.parametrize("question", ["select_one l or_other | a | A", "select_multiple l | a | A | x"])
def test_a_choice_without_a_name_is_refused_at_its_cell(question):
    with pytest.raises(FormRefused) as refusal:
        read_xlsform(workbook(f"type | name | label | default \n {question}", "list_name | name | label \n l | | One"))
    assert "choices, row 2, column name: Is empty." in map(str, refusal.value.faults)


def test_whatever_has_no_effect_is_remarked_on():
    survey = """
        type    | name | label | appearance | default | guidance_hint
        text    | a    | A     | numbers
        integer | b    | B     | counter    | many    | Count them.
    """
    form = read_xlsform(workbook(survey, "list_name | name \n x | 1", "public_key | form_id \n k | f", notes="Hello"))
    assert list(map(str, form.remarks)) == [
        "choices: No imported question uses rows 2.",
        "notes: This sheet is not read.",
        "settings, column public_key: Has no effect here, in row 2.",
        "survey, column appearance: Has no effect here, in rows 2–3.",
        "survey, column guidance_hint: Has no effect here, in row 3.",
        "survey, row 3 (b), column default: Is not used, since it would be refused: Must be a whole number.",
    ]


def test_a_condition_where_only_yes_or_no_is_understood_is_remarked_on():
    survey = "type | name | label | read_only | required \n text | a | A | 1 > 2 \n note | b | B | | ${a} = 'x'"
    assert list(map(str, read_xlsform(workbook(survey)).remarks)) == [
        "survey, column read_only: Has no effect here, in row 2.",
        "survey, column required: Has no effect here, in row 3.",
    ]


def test_only_a_parameter_that_is_not_understood_is_remarked_on():
    survey = HEADER + "range | a | A | | end=5 \n range | b | B | | end=5 stpe=2 \n text | c | C | | rows=3"
    (remark,) = read_xlsform(workbook(survey)).remarks
    assert str(remark) == "survey, column parameters: Has no effect here, in row 3."


def test_a_look_up_that_cannot_run_is_listed():
    survey = """
        type         | name | label                                        | calculation
        select_one l | a    | A
        note         | b    | Is instance('l')/root/item[name = ${a}]/size
        calculate    | c    |                                              | sum(instance('l')/root/item[size > 1]/size)
    """
    form = read_xlsform(workbook(survey, "list_name | name | size \n l | x | 2"), skip_unsupported=True)
    assert [(fault.field, fault.message[:27]) for fault in form.left_out] == [
        ("survey, row 3 (b), column label", "A look-up in a text is not "),
        ("survey, row 4 (c), column calculation", "The choices sheet can be se"),
    ]
    assert [item["label"] for item in form.definition["pages"][0]["items"]] == ["A", "Is …"]


def test_a_whole_form_in_one_csv_file_reads_as_its_workbook_does():
    text = "survey\n,type,name,label\n,set form title,Tea\n,select_one l,a,A\n\nchoices\n,list name,name\n,l,x\n"
    same = workbook("type | name | label \n select_one l | a | A", "list_name | name \n l | x", "form_title \n Tea")
    assert read_xlsform(text.encode()) == read_xlsform(same)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("# Title\n__a__ *b* <span style='color:red'>c</span><br>d", "Title\na b c\nd"),
        ("Migrant*innen und Helfer*innen, 2 * 3 * 4", None),
        ("My name is ______ and ${first_name} ${last_name}, snake_case_name", None),
        ("# of children <5 or >10 & <name>", None),
        ("https://a.org/_x_/?a=1&copy=2", None),
        (r"\*a\* &lt;b&gt;", "*a* <b>"),
    ],
)
def test_only_markup_is_taken_from_a_text(text, plain):
    assert markdown.to_plain(text) == (plain or text)


@given(st.lists(st.sampled_from([*"*_#\\[]()<>&; ab", "<b>", "&lt;", "**", "${a_b_}", "http://a"])).map("".join))
def test_an_escaped_text_reads_as_it_was(text):
    assert markdown.to_plain(markdown.escaped(text)) == text


_EXPRESSIONS = ["${a}", "${b} > 1", ".", "yes", "../a", "x = ${a}", "now()", "(", "‘a’", "a[1]", "1e9", "5", "${g}"]
_OWN = ['{"as":"matrix"}', '{"as":"ending"}', '{"as":"other_options"}', '{"as":"filler"}', '{"as":"page","name":1}']
_OWN += ['{"type":"boolean"}', '{"type":"html","blocks":1}', '{"min":"x","regex":"("}', '{"value":true}', "[", "1"]
_TYPES = "text,integer,time,dateTime,range,note,calculate,hidden,start,image,trigger,rank l,select_one l or_other,x"
_CELLS = {
    "type": [*_TYPES.split(","), "select_multiple l", "begin group", "end group", "begin repeat", "end repeat"],
    "name": ["a", "b", "c", "d", "g", "a.b", "a_other", "1"],
    **dict.fromkeys(["label", "label::x (y)", "label::Français", "hint"], ("A", "${a}", "**${b}", "<a href=", "\\")),
    **dict.fromkeys(["relevant", "required", "constraint", "calculation", "default", "choice_filter"], _EXPRESSIONS),
    "read_only": ["yes"],
    "appearance": ["field-list", "label", "rating"],
    "parameters": ["step=0.001", "start=9 end=1", "end=x"],
    "survey_platform": _OWN,
}
_ROWS = st.lists(
    st.tuples(
        *(st.sampled_from(_CELLS[column]) for column in ("type", "name")),
        st.lists(st.sampled_from([(column, cell) for column in _CELLS for cell in _CELLS[column]]), max_size=4),
    ).map(lambda row: {"type": row[0], "name": row[1], "label": "L", **dict(row[2])}),
    max_size=5,
)


@settings(max_examples=20)
@given(_ROWS)
def test_any_sheet_is_refused_with_reasons_or_can_be_started(rows):
    survey = [list(_CELLS), *([row.get(column) for column in _CELLS] for row in rows)]
    try:
        form = read_xlsform(workbook(survey, "list_name | name | x \n l | 1 | a \n l | 1 | b"), skip_unsupported=True)
    except FormRefused as refusal:
        reasons = refusal.faults
    else:
        walk = Walk(load(form.definition), Circumstances())
        reasons = [walk.starting_value(item) for item in walk.definition.items]
    assert reasons
