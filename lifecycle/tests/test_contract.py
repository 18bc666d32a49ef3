"""The contract's six routes, with its examples' keys and values."""

from datetime import UTC, datetime

import pytest

from lifecycle.tests.kit import API, BLUE, RED, data_of, refusal_of
from survey_platform.audit.models import Event
from survey_platform.tests.kit import body_of, verify


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to(datetime(2024, 1, 15, 10, 30, tzinfo=UTC), tick=False)
    return time_machine


def test_a_response_is_started_saved_completed_and_read(survey, guest, clock):
    started = body_of(survey.try_start(body={"sessionId": "session_xyz789"}), 201)
    response_id = started["data"]["responseId"]
    path = f"{API}/responses/{response_id}"
    assert 10**15 <= response_id < 2**53
    assert started == {
        "ok": True,
        "message": "Response started",
        "data": {
            "responseId": response_id,
            "surveyId": survey.id,
            "status": "started",
            "startedAt": "2024-01-15T10:30:00Z",
        },
    }

    clock.shift(300)
    answer = {**RED, "answer_text": "This is my answer", "value_number": 42, "value_json": {"custom": "data"}}
    assert body_of(guest.put(f"{path}/save", {"answers": [answer]})) == {
        "ok": True,
        "message": "Response saved",
        "data": {
            "responseId": response_id,
            "status": "started",
            "lastActivityAt": "2024-01-15T10:35:00Z",
            "revision": 1,
        },
    }
    assert data_of(guest.get(path))["answers"] == [answer]

    clock.shift(600)
    final = {**RED, "answer_text": "Final answer"}
    assert body_of(guest.post(f"{path}/complete", {"answers": [final]})) == {
        "ok": True,
        "message": "Response submitted successfully",
        "data": {"responseId": response_id, "status": "completed", "completedAt": "2024-01-15T10:45:00Z"},
    }
    assert data_of(guest.get(path))["answers"] == [final]
    assert body_of(survey.creator.get(f"{path}/status")) == {
        "ok": True,
        "data": {
            "id": response_id,
            "surveyId": survey.id,
            "status": "completed",
            "startedAt": "2024-01-15T10:30:00Z",
            "completedAt": "2024-01-15T10:45:00Z",
            "lastActivityAt": "2024-01-15T10:45:00Z",
            "answerCount": 1,
        },
    }
    assert survey.counts() == [1]
    events = Event.objects.filter(subject_type="lifecycle.surveyresponse").order_by("pk")
    assert [event.action for event in events] == ["lifecycle.response.started", "lifecycle.response.completed"]
    assert str(response_id) not in repr(list(events.values()))


def test_the_react_hooks_sequence_with_a_null_session_a_late_autosave_and_the_unload_beacon(survey, guest):
    response = survey.start(body={"sessionId": None})
    data_of(response.save([RED]))
    data_of(response.save([BLUE]))
    data_of(guest.post(f"{response.path}/complete", {}))

    assert refusal_of(response.save([RED])) == (400, "RESPONSE_COMPLETED")
    assert refusal_of(response.complete([RED])) == (400, "RESPONSE_ALREADY_COMPLETED")
    assert data_of(response.abandon()) == {"responseId": response.id, "status": "completed"}
    assert response.read()["answers"] == [BLUE]
    assert survey.counts() == [1]


def test_abandoning_can_be_repeated_and_is_audited_once(survey):
    response = survey.start()
    expected = {
        "ok": True,
        "message": "Response marked as abandoned",
        "data": {"responseId": response.id, "status": "abandoned"},
    }

    assert [body_of(response.abandon()), body_of(response.abandon())] == [expected, expected]
    assert Event.objects.filter(action="lifecycle.response.abandoned").count() == 1
    assert refusal_of(response.save([])) == refusal_of(response.complete()) == (400, "RESPONSE_ABANDONED")


def test_stats_give_the_contracts_example(survey):
    survey.creator.patch(f"{API}/collectors/{survey.collector['id']}", {"name": "Email Campaign 1", "type": "email"})
    link = survey.add_collector(name="Public Link", type="web_link")
    for collector, started, completed, abandoned in [(survey.collector, 2, 40, 3), (link, 3, 45, 7)]:
        responses = [survey.start(collector=collector) for _ in range(started + completed + abandoned)]
        for response in responses[:completed]:
            response.complete()
        for response in responses[-abandoned:]:
            response.abandon()

    assert body_of(survey.creator.get(f"{survey.path}/responses/stats")) == {
        "ok": True,
        "data": {
            "surveyId": survey.id,
            "total": 100,
            "byStatus": {"started": 5, "completed": 85, "abandoned": 10},
            "completionRate": 85,
            "collectorStats": [
                {
                    "collectorId": survey.collector["id"],
                    "collectorName": "Email Campaign 1",
                    "collectorType": "email",
                    "total": 45,
                    "byStatus": {"started": 2, "completed": 40, "abandoned": 3},
                    "completionRate": 89,
                },
                {
                    "collectorId": link["id"],
                    "collectorName": "Public Link",
                    "collectorType": "web_link",
                    "total": 55,
                    "byStatus": {"started": 3, "completed": 45, "abandoned": 7},
                    "completionRate": 82,
                },
            ],
        },
    }
    verify()


def test_a_start_needs_its_survey_and_token(survey, guest):
    missing = body_of(guest.post(f"{API}/responses/start", {}), 400)

    assert [error["field"] for error in missing["errors"]] == ["surveyId", "collectorToken"]
    assert refusal_of(survey.try_start(body={"surveyId": survey.id + 1})) == (404, "SURVEY_NOT_FOUND")
    assert refusal_of(survey.try_start(body={"surveyId": 10**30})) == (404, "SURVEY_NOT_FOUND")


@pytest.mark.parametrize("unknown", ["1", "1234567890123456", "null", "-1", pytest.param("9" * 5000, id="huge")])
@pytest.mark.parametrize(
    "route", ["GET ", "GET /status", "PUT /save", "POST /complete", "POST /abandon", "POST /resume"]
)
def test_an_unknown_id_is_not_found_on_every_route(survey, route, unknown):
    survey.start()
    method, _, suffix = route.partition(" ")
    response = survey.creator.send(method, f"{API}/responses/{unknown}{suffix}", {})

    assert body_of(response, 404) == {"ok": False, "code": "RESPONSE_NOT_FOUND", "message": "Response not found"}
