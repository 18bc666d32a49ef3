import pytest

from lifecycle.tests.kit import OpenSurvey, definition
from survey_platform.tests.kit import body_of

ITEMS = [
    {"id": 1, "name": "rides", "type": "boolean", "required": True},
    {
        "id": 2,
        "name": "trips",
        "type": "integer",
        "relevant": "${rides}",
        "required": True,
        "constraint": ". <= 50",
        "constraint_message": "${trips} is too many.",
    },
    {"id": 3, "name": "yearly", "type": "calculate", "calculation": "${trips} * 52"},
    {"id": 4, "name": "began", "type": "calculate", "calculation": "once(today())"},
]


@pytest.fixture
def response(creator, clock):
    clock.move_to("2050-01-01T12:00Z")
    started = OpenSurvey(creator, definition(*ITEMS)).start()
    clock.move_to("2050-01-02T11:00Z")
    return started


def answers(rides, trips):
    return [{"question_id": 1, "value_json": rides}, {"question_id": 2, "value_number": trips}]


@pytest.mark.parametrize("trips", ["", 5, 999, "nonsense"])
def test_an_irrelevant_item_is_neither_required_nor_checked_nor_kept(response, trips):
    body_of(response.complete(answers(False, trips)))

    assert response.read()["answers"] == answers(False, trips)[:1]
    assert response.read()["values"] == {"rides": False, "began": "2050-01-01"}


def test_a_relevant_item_is_demanded_and_constrained_and_calculations_are_the_servers(response):
    def errors(trips):
        return body_of(response.complete(answers(True, trips)), 400)["errors"]

    assert errors("") == [{"question_id": 2, "message": "An answer is required."}]
    assert errors(51) == [{"question_id": 2, "message": "51 is too many."}]
    body_of(response.complete([*answers(True, 2), {"question_id": 3, "value_number": 1}]))
    assert (response.read()["values"]["yearly"], response.read()["answerCount"]) == (104, 2)
