"""No value changes on its way into an export, or when a spreadsheet opens it."""

from datetime import datetime
from io import BytesIO

import openpyxl
from python_calamine import CalamineWorkbook

from lifecycle.models import SurveyResponse
from lifecycle.tests.kit import OpenSurvey, definition
from lifecycle.tests.test_exports import OWN, answers_in, export
from survey_platform.tables.tests.kit import content_of, csv_of, lines_of, sheets_of


def test_a_date_and_time_is_a_typed_cell_unless_a_cell_cannot_hold_it(creator, settings):
    settings.TIME_ZONE = "America/Los_Angeles"
    survey = OpenSurvey(creator, definition({"id": 1, "name": "at", "type": "datetime"}))
    answers = ["2026-03-01T07:44", "2026-03-01T07:44:30", "1899-12-31T10:00"]
    for answer in answers:
        survey.answer({"question_id": 1, "answer_text": answer})

    typed = [[datetime.fromisoformat(answer)] for answer in answers[:2]]
    assert answers_in(sheets_of(export(survey))["Data"][1:]) == [*typed, ["1899-12-31T10:00"]]
    assert [row["at"] for row in lines_of(export(survey, "as=jsonl"))] == answers
    assert answers_in(csv_of(export(survey, "as=csv"))[1:]) == [[answer] for answer in answers]


def test_a_cells_limit_is_counted_as_a_spreadsheet_counts_it(survey):
    fits = "😀" * 16_383 + "x"
    survey.answer({"question_id": 102, "answer_text": fits})
    assert sheets_of(export(survey))["Data"][1][-1] == fits

    survey.answer({"question_id": 102, "answer_text": "😀" * 20_000})
    refused = export(survey)
    assert (refused.status_code, "Row 3, column O has a text longer" in refused.json()["message"]) == (400, True)
    assert csv_of(export(survey, "as=csv"))[2][-1] == "😀" * 20_000


def test_long_numbers_and_digit_texts_keep_every_digit(creator):
    items = [{"id": 1, "name": "n", "type": "integer"}, {"id": 2, "name": "t", "type": "text"}]
    survey = OpenSurvey(creator, definition(*items))
    for number, text in [(123456789012345, "00207"), (9007199254740991, "12345678901234567890")]:
        survey.answer({"question_id": 1, "value_number": number}, {"question_id": 2, "answer_text": text})

    sheet = openpyxl.load_workbook(BytesIO(content_of(export(survey))))["Data"]
    assert [(cell.value, cell.number_format) for row in list(sheet)[1:] for cell in row[OWN:]] == [
        (123456789012345, "0"),
        ("00207", "@"),
        ("9007199254740991", "@"),
        ("12345678901234567890", "@"),
    ]


def test_text_that_looks_like_an_escape_is_whole_or_refused(survey):
    texts = ["_x000D_", "_x005F_x000D_", "a_x0041_x0042_", "\x01\x1f\x7f", "<r>_x000D_</r>"]
    for text in texts:
        survey.answer({"question_id": 102, "answer_text": text})
    book = CalamineWorkbook.from_filelike(BytesIO(content_of(export(survey))))
    assert [row[-1] for row in book.get_sheet_by_name("Data").to_python()[1:]] == texts

    survey.answer({"question_id": 102, "answer_text": "_x000D\v"})
    assert "a text that a workbook would change" in export(survey).json()["message"]


def test_rounding_noise_is_not_exported_even_where_it_was_stored(creator):
    formulas = {"sum": "${a} + 0.6", "mean": "(0 + 4 + 20) div 3", "rest": "104.13 - 100", "text": "concat('= ', 1)"}
    items = [{"name": name, "type": "calculate", "calculation": each} for name, each in formulas.items()]
    survey = OpenSurvey(creator, definition({"id": 1, "name": "a", "type": "number"}, *items))
    survey.answer({"question_id": 1, "value_number": 0.3})
    assert answers_in(csv_of(export(survey, "as=csv")))[1] == ["0.3", "0.9", "8", "4.13", "'= 1"]

    noisy = {"sum": 0.3 + 0.6, "mean": 7.999999999999999, "rest": 104.13 - 100, "text": f"{0.1 + 0.2} kg."}
    SurveyResponse.objects.update(values={"a": 3.141592653589793, **noisy})
    clean = [3.141592653589793, 0.9, 8, 4.13, "0.3 kg."]
    assert answers_in(sheets_of(export(survey))["Data"])[1] == clean
    assert answers_in(csv_of(export(survey, "as=csv")))[1] == list(map(str, clean))
    assert list(lines_of(export(survey, "as=jsonl"))[0].values())[OWN:] == clean
