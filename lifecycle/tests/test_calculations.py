"""What expressions make of decimal numbers, dates and matrices."""

import pytest

from lifecycle.tests.kit import OpenSurvey, definition, options
from survey_platform.tests.kit import body_of
from survey_platform.tests.tab import Tab

pytestmark = pytest.mark.once


@pytest.fixture
def calculate(creator):
    """Completes a survey. `questions` are a type and an answer by name, and each expression is a calculation."""

    def run(questions, expressions, *others):
        items = [{"id": n, "name": name, "type": kind} for n, (name, (kind, _)) in enumerate(questions.items(), 1)]
        items += [{"name": f"x{n}", "type": "calculate", "calculation": each} for n, each in enumerate(expressions)]
        response = OpenSurvey(creator, definition(*others, *items)).start()
        answers = [
            {"question_id": n, "value_number" if kind == "number" else "answer_text": value}
            for n, (kind, value) in enumerate(questions.values(), 1)
        ]
        body_of(response.complete(answers))
        values = response.read()["values"]
        return {each: values.get(f"x{n}") for n, each in enumerate(expressions)}

    return run


def test_rounding_noise_decides_nothing_and_is_never_stored(calculate):
    questions = {"a": ("number", 20.1), "b": ("number", 44.2), "c": ("number", 35.7), "big": ("number", 1000000.01)}
    expected = {
        "${a} + ${b} + ${c} = 100": True,
        "${a} + ${b} + ${c} > 100 or sum(${a}, ${b}, ${c}) != 100": False,
        "0.3 + 0.6": 0.9,
        "0.3 + 0.6 < 0.9": False,
        "0.7 + 0.1 >= 0.8": True,
        "${big} - 1000000": 0.01,
        "if(0.1 + 0.2 - 0.3, 'some', 'none')": "none",
        "int(4.35 * 100)": 435,
        "floor(0.7 div 0.1) + ceiling(1.1 * 100)": 117,
        "round(1.015 * 100)": 102,
        "round(8.345 - 8, 2)": 0.35,
        "concat(0.3 mod 0.1, ' ', -5.5 mod 0.4, ' ', 1.1 * 1.1)": "0 -0.3 1.21",
        "${third}": 1 / 3,
        "${third} * 3 = 1 and int(100 div 7 * 7) = 100 and abs(-${third}) * 9 = 3": True,
        "pow(1.1, 2)": 1.21,
        "sqrt(2) * sqrt(2)": 2,
        "concat(sqrt(0.0049), ' ', sin(pi()), ' ', log(1000) div log(10), ' ', pow(1000, 1 div 3))": "0.07 0 3 10",
        "selected-at('a b c d', 0.3 div 0.1)": "d",
        # Small differences that were meant are kept.
        "1.00000000000001 > 1 and 0.000000000000000001 > 0 and 9007199254740991 - 1 < 9007199254740991": True,
        "9007199254740959 mod 97": 96,
        "123456789.123456 + 0.000001": 123456789.123457,
    }
    third = {"name": "third", "type": "calculate", "calculation": "1 div 3"}
    assert calculate(questions, expected, third) == expected


def test_shares_that_add_up_are_accepted_on_a_page_and_quoted_without_noise(creator):
    items = [{"name": name, "type": "number"} for name in "abc"]
    items[2] |= {"constraint": "${a} + ${b} + . = 100", "constraint_message": "Not 100"}
    items += [{"name": "sum", "type": "calculate", "calculation": "${a} + ${b}"}]
    items += [{"name": "told", "type": "note", "label": "The first two make ${sum}."}]
    tab = Tab(f"/s/{OpenSurvey(creator, definition(*items)).collector['token']}")

    assert "Not 100" in tab.press(a="20.1", b="44.2", c="35.8").text
    assert "The first two make 64.3." in tab.press(a="20.1", b="44.2", c="35.7").text


@pytest.mark.parametrize(
    ("start", "end", "hours"),
    [
        ("2021-03-13T22:00", "2021-03-14T06:00", 7),
        ("2021-11-06T22:00", "2021-11-07T06:20:24", 9.34),
        ("2021-11-07T01:30-07:00", "2021-11-07T01:15-08:00", 0.75),
    ],
)
def test_the_time_between_two_answers_is_real_across_a_change_of_clocks(calculate, settings, start, end, hours):
    settings.TIME_ZONE = "America/Los_Angeles"
    expected = {
        "(${b} - ${a}) * 24": hours,
        "(decimal-date-time(${b}) - decimal-date-time(${a})) * 24": hours,
        "24 * decimal-date-time(${b}) - ${began} * 24": hours,
        "(max(${a}, ${b}) - min(${a}, ${b})) * 24": hours,
        "${b} > ${a}": True,
        "(${b} - date(${b})) - (${a} - int(${a})) = decimal-time(${b}) - decimal-time(${a})": True,
        f"date-time(${{a}} + {hours} div 24) = ${{b}}": True,
        "date(${b}) - date(${a})": int(end[8:10]) - int(start[8:10]),
    }
    began = {"name": "began", "type": "calculate", "calculation": "once(decimal-date-time(${a}))"}
    assert calculate({"a": ("datetime", start), "b": ("datetime", end)}, expected, began) == expected


def test_dates_and_times_compare_as_moments_however_they_are_spelled(calculate, settings):
    settings.TIME_ZONE = "Europe/Paris"
    questions = {"dt": ("datetime", "2021-01-01T10:00"), "day": ("date", "2021-01-01"), "at": ("time", "07:30")}
    expected = {
        "${dt} = date-time('2021-01-01T10:00:00')": True,
        "${dt} = '2021-01-01T09:00:00.000Z' and ${dt} = '2021-01-01 10:00'": True,
        "${dt} != '2021-01-01T10:00:00+01:00'": False,
        "${dt} = '2021-01-01T10:00:01' or ${dt} = ${day} or ${dt} = ${at} or ${dt} = ''": False,
        "${day} = date-time('2021-01-01') and ${day} = '2021-01-01T00:00'": True,
        "${at} = '07:30:00' and ${at} = '7:30' and ${at} >= '07:30:00.000+01:00'": True,
        "decimal-time(${dt}) = decimal-time('10:00')": True,
        "(decimal-time(${dt}) - ${at}) * 1440": 150,
        "format-date(${day}, '%W, 5%%')": "1, 5%",
        "format-date(${day} + 2, '%W')": "2",
        "concat(format-date(${day} - 6, '%W '), format-date(${day} - 5, '%W'))": "52 1",
    }
    assert calculate(questions, expected) == expected


def test_a_matrix_or_a_multiple_choice_adds_up_its_chosen_numbers(creator):
    scale = options(20, 1, 2.5, "4", "unsure")
    sums = ["sum(${grid})", "min(${grid})", "max(${grid})", "count-non-empty(${grid})", "sum(${many}, ${grid.a})"]
    items = [
        {"id": 1, "name": "grid", "type": "matrix", "rows": options(10, "a", "b", "c", "d", "e"), "options": scale},
        {"id": 2, "name": "many", "type": "select_multiple", "options": scale},
        *({"name": f"x{n}", "type": "calculate", "calculation": each} for n, each in enumerate(sums)),
    ]
    survey = OpenSurvey(creator, definition(*items))
    full, empty = survey.start(), survey.start()
    cells = [{"row_id": row, "column_id": column} for row, column in [(10, 21), (11, 20), (12, 22), (13, 23)]]
    answers = [{"question_id": 1, "value_json": cell} for cell in cells]
    body_of(full.complete([*answers, {"question_id": 2, "option_id": 20}, {"question_id": 2, "option_id": 22}]))
    body_of(empty.complete([]))

    assert [full.read()["values"][f"x{n}"] for n in range(5)] == [7.5, 1, 4, 4, 7.5]
    assert empty.read()["values"] == {"x3": 0}
