"""Every type's values, as answer objects on `complete`."""

import pytest

from lifecycle.models import SurveyResponse
from lifecycle.tests.kit import COLOUR, RED, OpenSurvey, definition, options
from survey_platform.tests.kit import body_of

ABC = options(11, "a", "b", "c")
NONE = [*ABC, {"id": 14, "value": "none", "exclusive": True}]
GRID = {"rows": options(1, "top", "low"), "options": options(1, 10, 20)}


def text(value):
    return [{"answer_text": value}]


def number(value):
    return [{"value_number": value}]


def json(*values):
    return [{"value_json": value} for value in values]


def chosen(*ids):
    return [{"option_id": each} for each in ids]


def cell(row, column):
    return {"row_id": row, "column_id": column, "score": 5}


def complete(creator, kind, keys, objects):
    survey = OpenSurvey(creator, definition({"id": 7, "name": "q", "type": kind, "required": True, **keys}))
    return survey.start().complete([{"question_id": 7, **each} for each in objects])


@pytest.mark.parametrize(
    ("kind", "keys", "objects", "kept"),
    [
        ("text", {}, text("0008888888"), "0008888888"),
        ("text", {"max": 5}, text("ABC\r\nD"), "ABC\nD"),
        ("text", {"min": 2, "max": 2}, text("😀é"), "😀é"),
        ("text", {"regex": r"\d{2}"}, text("a12b"), "a12b"),
        ("long_text", {}, text("x" * 20_000), "x" * 20_000),
        ("email", {}, text(" a@example.org "), "a@example.org"),
        ("integer", {"min": 0}, number(0), 0),
        ("integer", {"max": 3}, number(3.0), 3),
        ("number", {"min": -0.5}, number(-0.5), -0.5),
        ("number", {}, number("1.25"), 1.25),
        ("rating", {}, number(5), 5),
        ("rating", {"min": 0, "max": 10}, number(0), 0),
        ("date", {"min": "2024-01-15"}, text("2024-01-15"), "2024-01-15"),
        ("date", {}, text("2024-01-15T23:30:00-08:00"), "2024-01-15"),
        ("time", {"max": "07:44:00"}, text("7:44"), "07:44"),
        ("boolean", {}, json(False), False),
        ("select_one", {"options": options(1, "Женщина", "Мужчина")}, chosen(2), "Мужчина"),
        ("select_one", {"options": options(1, 1, True, "1", 0)}, chosen(2), True),
        ("select_one", {"options": options(1, 1, True, "1", 0)}, chosen(4), 0),
        ("select_multiple", {"options": ABC, "min": 2, "max": 2}, chosen(13, 11), ["a", "c"]),
        ("select_multiple", {"options": NONE, "min": 2}, chosen(14), ["none"]),
        ("ranking", {"options": ABC}, json([13, 11, 12]), ["c", "a", "b"]),
        ("matrix", GRID, json(cell(1, 2), cell(2, 1)), {"top": 20, "low": 10}),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_good_answer_is_kept_with_its_type(creator, kind, keys, objects, kept):
    body_of(complete(creator, kind, keys, objects))

    value = SurveyResponse.objects.get().values["q"]
    assert (value, type(value)) == (kept, type(kept))


@pytest.mark.parametrize(
    ("kind", "keys", "objects", "message"),
    [
        ("text", {}, [], "An answer is required."),
        ("text", {}, text(" \n"), "An answer is required."),
        ("text", {"min": 2}, text("a"), "Must have at least 2 characters."),
        ("text", {"max": 2}, text("abc"), "Must have at most 2 characters."),
        ("text", {"regex": "^a$"}, text("a\n"), "Is not in the expected format."),
        ("text", {"regex": "^(a|aa)+$"}, text("a" * 80 + "!"), "Is not in the expected format."),
        ("text", {}, text("a") * 2, "This question takes one answer object."),
        ("email", {}, text("a@"), "Must be an e-mail address, like name@example.org."),
        ("integer", {}, number(1.5), "Must be a whole number."),
        ("integer", {}, number(2**53), "Must be at most 9007199254740991."),
        ("integer", {}, text("4"), "This question takes its answer in value_number."),
        ("number", {}, number("1" * 19_999 + "x"), "Must be a number."),
        ("number", {}, number("1,23"), "Must be a number."),
        ("number", {}, number("-1e999"), "Must be at least -9007199254740991."),
        ("number", {"max": 0.5}, number(0.51), "Must be at most 0.5."),
        ("rating", {}, number(0), "Must be at least 1."),
        ("date", {}, text("2026-02-30"), "Must be a real date, written as YYYY-MM-DD."),
        ("date", {"max": "2024-01-15"}, text("2024-01-16"), "Must be 2024-01-15 or earlier."),
        ("time", {}, text("24:00"), "Must be a time of day, written as HH:MM."),
        ("boolean", {}, json(1), "Must be true or false."),
        ("select_one", {"options": ABC}, chosen(14), "Must be one of the options."),
        ("select_one", {"options": ABC}, chosen(11, 12), "This question takes one answer object."),
        ("select_multiple", {"options": ABC}, chosen(11, 11), "Each option can be given only once."),
        ("select_multiple", {"options": ABC, "max": 1}, chosen(11, 12), "Choose at most 1."),
        ("select_multiple", {"options": NONE}, chosen(11, 14), "“none” cannot be chosen together with another answer."),
        ("ranking", {"options": ABC}, json([11, 12]), "Put every option in order."),
        ("ranking", {"options": ABC}, json([11, 12, [13]]), "Must be one of the options."),
        ("matrix", GRID, json(cell(1, 1)), "Answer every row."),
        ("matrix", GRID, json(cell(1, 1), cell(1, 2)), "Each row takes one answer object."),
        ("matrix", GRID, json(cell(3, 1)), "Must name only this question's rows."),
        ("matrix", GRID, json([1]), "Each answer object must hold one row_id and its column_id."),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_answer_is_refused_by_its_question(creator, kind, keys, objects, message):
    assert body_of(complete(creator, kind, keys, objects), 400) == {
        "ok": False,
        "code": "VALIDATION_ERROR",
        "message": f"q: {message}",
        "errors": [{"question_id": 7, "message": message}],
    }


def test_all_faults_come_at_once_and_the_saved_answers_stay(creator):
    items = [{"id": 1, "name": "a", "type": "text", "required": True}, {"id": 2, "name": "b", "type": "note"}, COLOUR]
    survey = OpenSurvey(creator, definition(*items))
    response = survey.start()
    response.save([RED])

    refused = response.complete([{**RED, "option_id": 1}, {"question_id": 2, "answer_text": "x"}, {"question_id": 9}])

    assert [error["question_id"] for error in body_of(refused, 400)["errors"]] == [1, 101, 2, 9]
    assert (response.read()["status"], response.read()["answers"], survey.counts()) == ("started", [RED], [0])


def test_an_exclusive_boolean_stands_alone_on_its_page(creator):
    items = [
        {"id": 1, "name": "cough", "type": "boolean"},
        {"id": 2, "name": "well", "type": "boolean", "exclusive": True},
    ]
    response = OpenSurvey(creator, definition(*items)).start()

    def send(*values):
        return response.complete([{"question_id": n, "value_json": value} for n, value in enumerate(values, 1)])

    assert (send(True, True).status_code, send(False, True).status_code) == (400, 200)
