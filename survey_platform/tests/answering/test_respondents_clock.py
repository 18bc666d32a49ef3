"""Expressions go by the respondent's time zone and language."""

import pytest

from lifecycle.tests.kit import OpenSurvey, Started, data_of, definition
from survey_platform.tests.kit import Api, body_of
from visits.tests.kit import Visit, page, publish

pytestmark = pytest.mark.once


def calculations(expressions):
    return [{"name": f"x{n}", "type": "calculate", "calculation": each} for n, each in enumerate(expressions)]


@pytest.mark.parametrize("sent", ["2050-01-02T00:05", "2050-01-01T15:05:00Z", "2050-01-02T00:05+09:00"])
def test_dates_and_times_are_on_the_clock_of_the_zone_that_the_client_says(creator, clock, sent):
    clock.move_to("2050-01-01T15:10Z", tick=False)
    expected = {
        "today()": "2050-01-02",
        "once(now())": "2050-01-02T00:10:00.000+09:00",
        "(now() - ${seen}) * 1440": 5,
        "date(${seen}) = today() and ${seen} >= today()": True,
        "format-date-time('2050-01-01T15:00:00Z', '%e %H:%M')": "2 00:00",
        "decimal-time(now()) * 1440": 10,
    }
    seen = {"id": 1, "name": "seen", "type": "datetime", "constraint": ". <= now()"}
    survey = OpenSurvey(creator, definition(seen, *calculations(expected)))
    response = Started(Api(), data_of(survey.try_start(headers={"Time-Zone": "Asia/Tokyo"}), 201)["responseId"])
    body_of(response.complete([{"question_id": 1, "answer_text": sent}]))

    assert list(response.read()["values"].values()) == ["2050-01-02T00:05", *expected.values()]


def test_a_choices_name_is_in_the_language_of_the_response_in_surveys_and_interviews(creator):
    other = {"label": {"en": "Sutton", "pt": "Sul"}, "attributes": {"side": "s"}}
    town = {"id": 5, "value": "1", "label": {"en": "Norton", "pt": "Norte"}, "attributes": {"side": "n"}}
    question = {"id": 1, "name": "town", "type": "select_one", "option_filter": "side = 's'"}
    items = [question | {"options": [town | {"alternatives": [other]}]}]
    items += calculations(["jr:choice-name(${town}, '${town}')"])

    survey = OpenSurvey(creator, definition(*items, languages=["en", "pt"]))
    response = Started(Api(), data_of(survey.try_start(headers={"Accept-Language": "pt"}), 201)["responseId"])
    body_of(response.complete([{"question_id": 1, "option_id": 5}]))
    visit = Visit(publish(creator, page("p", *items), languages=["en", "pt"]), query="?locale=pt")
    visit.answer(town="1")

    assert response.read()["values"] == visit.result()["answers"] == {"town": "1", "x0": "Sul"}
