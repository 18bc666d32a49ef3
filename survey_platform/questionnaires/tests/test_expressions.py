"""Each expected value is worked out from XPath 1.0 and the ODK XForms specification."""

import json
import re
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from survey_platform.foundations.refusals import Invalid
from survey_platform.questionnaires.checking import check
from survey_platform.questionnaires.definition import load
from survey_platform.questionnaires.expressions.evaluation import SPECIAL_FORMS
from survey_platform.questionnaires.expressions.functions import FUNCTIONS
from survey_platform.questionnaires.flow import Circumstances, Flow

pytestmark = pytest.mark.once

FRUIT = [{"value": "fig", "label": {"en": "Fig", "pt": "Figo"}}, {"value": "star fruit"}, {"value": 3}]
ITEMS = [
    {"name": "n", "type": "number"},
    {"name": "zero", "type": "integer"},
    {"name": "code", "type": "text"},
    {"name": "empty", "type": "text"},
    {"name": "hidden", "type": "integer", "relevant": "false()"},
    {"name": "cough", "type": "boolean"},
    {"name": "day", "type": "date"},
    {"name": "one", "type": "select_one", "options": FRUIT},
    {"name": "many", "type": "select_multiple", "options": FRUIT},
    {"name": "grid", "type": "matrix", "rows": [{"value": "a"}, {"value": "b"}], "options": [{"value": 2}]},
    {"name": "untrue", "type": "calculate", "calculation": "1 > 2"},
]
ANSWERS = {
    "n": 2.5,
    "zero": 0,
    "code": "007",
    "hidden": 9,
    "cough": False,
    "day": "2024-02-28",
    "one": "fig",
    "many": ["fig", "star fruit"],
    "grid": {"a": 2},
}
EXPECTED = {
    "1 + 2 * 3 - -4": 11,
    "(1 + 2) * 3": 9,
    "8 - 2 - 1": 5,
    "7 div 2": 3.5,
    "5 mod 2 * -5 mod 2": -1,
    "5 mod -2": 1,
    "concat(1 div 0, -1 div 0, 0 div 0, 1 mod 0, -0)": "Infinity-InfinityNaNNaN0",
    "concat(0.0000001, ' ', 1000000 * 1000000 * 1000000000)": "0.0000001 1000000000000000000000",
    "1 or 0 and 0": True,
    "3 > 2 > 1": False,
    "1 < 2 = true()": True,
    "'1.0' = 1": True,
    "'1.0' = '1'": False,
    "'10' > '9'": True,
    "'b' > 'a'": False,
    "0 div 0 != 0 div 0": True,
    "${n}>=2.5and${n}<=2.5": True,
    "sum(${n} | ${zero} | ${n})": 2.5,
    "(${n} | ${zero}) = 0": True,
    "${empty} = '' and ${hidden} = '' and null = ''": True,
    "${empty} + 1": None,
    "${empty} < 1 or ${empty} >= 1 or ${empty} = 0": False,
    "${code}": "007",
    "${code} = 7": True,
    "${grid.a} * 2": 4,
    "if(${cough}, 10, 0)": 0,
    "${cough} + 1": 1,
    "if(${zero}, ${n}, 'no')": 2.5,
    "boolean(${untrue}) and not(boolean-from-string(${untrue}))": True,
    "concat(true(), false(), not(''), boolean('false'), boolean(0), boolean(0 div 0))": "truefalsetruetruefalsefalse",
    "concat(boolean-from-string('1'), boolean-from-string('true'), boolean-from-string('TRUE'))": "truetruefalse",
    "coalesce(${empty}, ${zero})": 0,
    "coalesce(${empty}, ${hidden})": None,
    "once(3)": 3,
    "concat(selected(${many}, 'star fruit'), selected(${many}, 'star'), selected('a b', ' b '), selected(${one}, ''))": "truefalsetruefalse",
    "concat(selected-at('a b', 1), selected-at('a b', 2), selected-at('a b', -1), selected-at(${many}, 0))": "bfig",
    "concat(count-selected(${many}), count-selected(${empty}), count-selected(' a  b c'))": "203",
    "jr:choice-name(${one}, '${one}')": "Figo",
    "concat(jr:choice-name(${many}, 3), jr:choice-name('none', '${one}'))": "3",
    "string(${n})": "2.5",
    "join(', ', ${n} | ${code}, 'x')": "2.5, 007, x",
    "concat(substr('abcdef', 1, 3), '|', substr('abcdef', 4), '|', substr('abc', 2, 1), '|', substr('abc', -1, 9))": "bc|ef||c",
    "concat(substring-before('20/04/01', '/'), '|', substring-before('a', 'x'), '|', substring-before('a', ''))": "20||",
    "concat(substring-after('20/04/01', '/'), '|', substring-after('a', 'x'), '|', substring-after('a', ''))": "04/01||a",
    "string-length('né😀')": 3,
    "normalize-space('  a \n\t b\xa0')": "a b\xa0",
    "translate('-banana-', 'aan-', 'AxN')": "bANANA",
    "concat(contains('abc', ''), contains('abc', 'B'), starts-with('abc', 'ab'), ends-with('abc', 'ab'))": "truefalsetruefalse",
    "concat(regex('a12', '[0-9]+'), regex('a12', '^[0-9]+$'), regex('a', concat('(', '')))": "truefalsefalse",
    "concat(number(' -1.50 '), number('1e3'), number('+1'), number(''), number(true()))": "-1.5NaNNaNNaN1",
    "concat(int(2.9), ' ', int(-2.9), ' ', int(-0.5), ' ', int('x'))": "2 -2 0 NaN",
    "join(' ', round(2.5), round(-2.5), round(-0.4), round(1.005, 2), round(1250, -2), round(''))": "3 -2 0 1.01 1300 NaN",
    "join(' ', floor(-1.5), ceiling(1.2), exp(0), exp10(3), log(1), log10(100), log(-1))": "-2 2 1 1000 0 2 NaN",
    "join(' ', sin(0), cos(pi()), tan(0), acos(1), asin(1) div pi(), atan(1) div pi(), asin(2), sin(''))": "0 -1 0 0 0.5 0.25 NaN NaN",
    "atan2(1, 0) div pi()": 0.5,
    "count-non-empty('a') + count-non-empty('')": 1,
    "join(' ', abs(-3), pow(2, 10), pow(-8, 0.5), pow(0, -1), pow(-10, 999), sqrt(16), sqrt(-1))": "3 1024 NaN Infinity -Infinity 4 NaN",
    "join(' ', min(3, ${n}), max(3, '12'), max(1, ${empty}), sum(1, 2))": "2.5 12 NaN 3",
    "join(' ', max(only-numbers(1, ${empty}, 'x', ${n})), min(only-numbers(${empty})), sum(${grid}))": "2.5 NaN 2",
    "today()": "2024-02-29",
    "now()": "2024-02-29T18:04:05.006-08:00",
    "today() - ${day}": 1,
    "int(now() - today()) = 0 and date(now() + 1) = '2024-03-01' and '17:00' > '09:30:15'": True,
    "${day} < today() and ${day} = date('2024-02-28') and ${day} + 1 = today()": True,
    "join(' ', date(${day} + 2), date(0), date(-0.5), date(now()), date('2023-02-29'), date(pow(10, 99)))": "2024-03-01 1970-01-01 1969-12-31 2024-02-29  ",
    "date-time(1.5)": "1970-01-02T12:00:00.000-08:00",
    "decimal-date-time('1970-01-02T21:00:00.000+01:00')": 1.5,
    "format-date('2024-03-05', '%Y %y %m %n %b %d %e %a %q')": "2024 24 03 3 Mar 05 5 Ter %q",
    "format-date-time('2024-03-05T17:04:05.006Z', '%e %H %h %M %S %3')": "5 09 9 04 05 006",
    "decimal-time('18:00:00')": 0.75,
    "format-date(${empty}, '%Y')": None,
    "regex(uuid(), '^[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$') and string-length(uuid(7)) = 7": True,
    "random() >= 0 and random() < 1 and random() != random()": True,
    " + ".join(["1"] * 2000): 2000,
}


def document_with(**keys):
    return {
        "languages": ["en", "pt"],
        "pages": [{"name": "p", "items": [*ITEMS, {"name": "x", "type": "calculate", **keys}]}],
    }


def calculated(expression, answers=ANSWERS):
    check(document := document_with(calculation=expression))
    now = datetime(2024, 3, 1, 2, 4, 5, 6000, tzinfo=UTC)
    return Flow(load(document), answers, Circumstances(now, "pt", "seed")).values().get("x")


@pytest.mark.parametrize(("expression", "expected"), EXPECTED.items(), ids=[each[:40] for each in EXPECTED])
def test_an_expression_has_its_specified_value(expression, expected, settings):
    settings.TIME_ZONE = "America/Los_Angeles"
    assert (value := calculated(expression), type(value)) == (expected, type(expected))


def test_every_function_has_an_expected_value():
    assert set(re.findall(r"([\w:-]+)\(", " ".join(EXPECTED))) >= FUNCTIONS.keys() | SPECIAL_FORMS.keys()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"calculation": "1 +"}, "Column 4: It ends too soon."),
        ({"calculation": "${n} == 1"}, "Column 7: Unexpected '= 1'."),
        ({"calculation": "1 + 'open"}, "Column 5: Unexpected"),
        ({"calculation": "2 * ${cuogh}"}, "Column 5: Unknown name 'cuogh'. Did you mean 'cough'?"),
        ({"calculation": "selectd(1, 2)"}, "Column 1: Unknown function 'selectd'. Did you mean 'selected'?"),
        ({"calculation": "1 + if(1, 2)"}, "Column 5: if() takes 3 arguments, not 2."),
        ({"calculation": "concat()"}, "concat() takes 1 or more arguments, not 0."),
        ({"calculation": "cough = 1"}, "Unknown word 'cough'. Did you mean '${cough}'?"),
        ({"calculation": "__import__('os')"}, "Unknown function"),
        ({"calculation": ". + 1"}, "means nothing here"),
        ({"calculation": "1 | 2"}, "Only answers can be joined"),
        ({"calculation": "regex('a', '(')"}, "Not a usable pattern"),
        ({"calculation": "not(" * 101 + "1" + ")" * 101}, "more than 100 levels deep"),
        ({"calculation": "1" * 10_001}, "longer than 10000 characters"),
        ({"calculation": "1", "label": "Hi ${cod}"}, "Column 4: Unknown name 'cod'. Did you mean 'code'?"),
        ({"calculation": "${x} + 1"}, "A cycle: x depends on x."),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_expression_is_refused_with_its_place_and_column(keys, message):
    with pytest.raises(Invalid) as refused:
        check(document_with(**keys))

    [fault] = refused.value.faults
    assert fault.field.startswith("definition.pages[0].items[11]")
    assert message in fault.message


def test_a_page_cannot_depend_on_its_own_item():
    with pytest.raises(Invalid, match="A cycle"):
        check({"pages": [{"name": "p", "relevant": "${a}", "items": [{"name": "a", "type": "text"}]}]})


LEAVES = [
    "${n}",
    "${code}",
    "${many}",
    "${day}",
    "${cough}",
    "${grid}",
    "(${n} | ${code})",
    "''",
    "0",
    "-1",
    "0.5",
    "1 div 0",
    "0 div 0",
    "pow(9, 300)",
    "now()",
]
CALLS = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from(["+", "*", "div", "mod", "=", "<", "or"]), inner)
        | st.builds(
            lambda name, parts: f"{name}({', '.join(parts)})",
            st.sampled_from([*FUNCTIONS, *SPECIAL_FORMS]),
            st.lists(inner, min_size=1, max_size=3),
        )
    ),
    max_leaves=5,
)
ODD_TEXTS = st.sampled_from(
    ["9" * 400, "0001-01-01T00:00+23:00", "9999-12-31T23:59", "(", "%", "2024-13-01"]
) | st.text(max_size=5)


@settings(max_examples=500)
@given(CALLS, ODD_TEXTS, st.floats(-1e15, 1e15), st.dates())
def test_no_answer_makes_an_accepted_expression_raise(expression, text, number, day):
    try:
        value = calculated(expression, {**ANSWERS, "code": text, "n": number, "day": day.isoformat()})
    except Invalid:
        return
    assert len(json.dumps(value, allow_nan=False)) <= 6 * 20_000
