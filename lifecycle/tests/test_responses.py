from datetime import timedelta

import pytest

from lifecycle.models import SurveyResponse
from lifecycle.tests.kit import API, BLUE, COLOUR, RED, REMARK, OpenSurvey, data_of, definition, refusal_of
from survey_platform.audit.models import Event
from survey_platform.tests.kit import Api, body_of, everything_stored, statements, statuses

KEY = {"Idempotency-Key": "0b7c1f6e-key-of-a-client"}


def why_closed(response):
    body = body_of(response, 400)
    assert body["code"] == "COLLECTOR_INACTIVE"
    return body["message"]


def test_each_reason_for_a_closed_link_is_said(creator, survey):
    full, closed, one_place = (
        OpenSurvey(creator, responseLimit=1),
        OpenSurvey(creator),
        survey.add_collector(responseLimit=1),
    )
    full.start().complete()
    survey.start(collector=one_place).complete()
    creator.post(f"{closed.path}/close")

    assert "unknown" in why_closed(survey.try_start(collector={"token": "wrong"}))
    assert "another survey" in why_closed(survey.try_start(collector=full.collector))
    assert "inactive" in why_closed(survey.try_start(collector=survey.add_collector(isActive=False)))
    assert "link is full" in why_closed(survey.try_start(collector=one_place))
    assert "survey is full" in why_closed(full.try_start())
    assert "closed" in why_closed(closed.try_start())
    assert "not published" in why_closed(OpenSurvey(creator, publish=False).try_start())
    assert "not open yet" in why_closed(OpenSurvey(creator, opensAt="2999-01-01T00:00:00Z").try_start())
    assert "has ended" in why_closed(OpenSurvey(creator, closesAt="2001-01-01T00:00:00Z").try_start())


def test_a_token_gives_its_survey_only_while_it_is_open(creator, survey, guest):
    opened = data_of(guest.get(f"{API}/collectors/token/{survey.collector['token']}"))
    draft = OpenSurvey(creator, publish=False)

    assert (opened["survey"]["id"], opened["definition"]) == (survey.id, definition(COLOUR, REMARK))
    assert "not published" in why_closed(guest.get(f"{API}/collectors/token/{draft.collector['token']}"))


def test_unfinished_responses_take_no_place_and_a_latecomer_keeps_the_draft(creator):
    survey = OpenSurvey(creator, responseLimit=2)
    *early, late = [survey.start() for _ in range(4)][1:]
    late.save([RED])

    assert statuses(response.complete() for response in early) == {200: 2}
    assert "full" in why_closed(late.complete([BLUE]))
    assert (late.read()["status"], late.read()["answers"]) == ("started", [RED])


def test_a_closed_survey_keeps_drafts_until_it_reopens(survey):
    response = survey.start()
    survey.creator.post(f"{survey.path}/close")

    assert response.save([RED]).status_code == 200
    assert "closed" in why_closed(response.complete())
    survey.creator.post(f"{survey.path}/publish")
    assert response.complete().status_code == 200


def test_a_session_id_is_kept_and_opens_nothing(survey):
    first, second = (survey.start(body={"sessionId": "same"}) for _ in range(2))

    assert first.id != second.id
    assert [row["sessionId"] for row in survey.responses()] == ["same", "same"]


def test_a_users_response_is_theirs_alone(survey, user, account, admin, guest):
    response = survey.start(user)
    response.save([RED])

    for other in [guest, account(), survey.creator, admin]:
        held = response.held_by(other)
        attempts = [held.save([BLUE]), held.save("x"), held.complete(), held.resume(), other.get(held.path)]
        assert set(map(refusal_of, attempts)) == {(403, "ACCESS_DENIED")}
    assert response.read()["answers"] == [RED]
    assert response.complete().status_code == 200


def test_status_is_for_the_respondent_the_creator_an_admin_or_a_holder_of_a_guests_id(
    survey, user, account, admin, guest
):
    owned, guests, stranger = survey.start(user), survey.start(), account("CREATOR")
    callers = [guest, stranger, user, survey.creator, admin]

    assert [each.get(f"{owned.path}/status").status_code for each in callers] == [401, 403, 200, 200, 200]
    assert [each.get(f"{guests.path}/status").status_code for each in callers] == [401, 200, 200, 200, 200]


def test_a_bad_token_does_not_turn_a_user_into_a_guest(survey):
    assert refusal_of(survey.try_start(Api("expired"))) == (401, "INVALID_TOKEN")


def test_an_identified_survey_refuses_a_guest(creator, user):
    survey = OpenSurvey(creator, identityMode="identified_only")

    assert refusal_of(survey.try_start()) == (400, "IDENTITY_REQUIRED")
    assert survey.start(user).complete().status_code == 200
    assert [row["respondentId"] for row in survey.responses()] == [user.user.pk]


def test_completing_checks_the_identity_again(creator, user):
    response = OpenSurvey(creator, identityMode="anonymous_only").start()
    SurveyResponse.objects.update(respondent=user.user)

    assert refusal_of(response.held_by(user).complete()) == (400, "VALIDATION_ERROR")


def test_an_anonymous_survey_stores_nothing_about_a_signed_in_respondent(creator, user, guest):
    survey = OpenSurvey(creator, identityMode="anonymous_only")
    options = {"body": {"sessionId": "telltale"}, "address": "192.0.2.77", "headers": KEY}
    path = f"{API}/responses/{data_of(survey.try_start(user, **options), 201)['responseId']}"
    survey.try_start(guest, **options)
    calls = [user.post(f"{path}/abandon"), user.post(f"{path}/resume"), guest.get(path), user.post(f"{path}/complete")]

    assert statuses(calls) == {200: 4}
    assert not SurveyResponse.objects.filter(respondent__isnull=False).exists()
    assert not Event.objects.filter(actor=user.user).exists()
    assert "telltale" not in everything_stored()
    assert "192.0.2.77" not in everything_stored()


def test_a_stale_tab_is_told_and_a_save_without_a_revision_wins(survey):
    response = survey.start()
    assert data_of(response.save([RED], revision=0))["revision"] == 1
    assert data_of(response.save([BLUE], revision=1))["revision"] == 2

    assert refusal_of(response.save([RED], revision=1)) == (409, "REVISION_CONFLICT")
    assert refusal_of(response.complete([RED], revision=1)) == (409, "REVISION_CONFLICT")
    assert response.read()["answers"] == [BLUE]
    assert data_of(response.save([]))["revision"] == 3
    assert response.read()["answers"] == []


def test_a_save_checks_no_value(survey):
    answers = [{"question_id": 999, "option_id": 1}, {"question_id": 101, "value_number": "1,", "note": "Женщина 😀"}]
    response = survey.start()

    assert response.save(answers).status_code == 200
    assert response.read()["answers"] == answers


@pytest.mark.parametrize(
    "answers",
    [
        None,
        {},
        [1],
        [{"option_id": 205}],
        [{"question_id": True}],
        [{"question_id": 101, "option_id": "205"}],
        [{"question_id": 102, "answer_text": 5}],
        [{"question_id": 102, "answer_text": "x" * 20_001}],
    ],
)
def test_a_misshapen_save_is_refused_and_loses_nothing(survey, answers):
    response = survey.start()
    response.save([RED])

    assert refusal_of(response.save(answers)) == (400, "VALIDATION_ERROR")
    assert response.read()["answers"] == [RED]


def test_a_guests_autosave_is_one_statement(survey):
    response = survey.start()
    assert len(statements(lambda: response.save([RED], revision=0))) == 1


@pytest.mark.parametrize("content_type", ["text/plain;charset=UTF-8", "application/json", "multipart/form-data"])
def test_a_beacon_abandons_anyones_response_with_any_body(survey, user, content_type):
    response = survey.start(user)
    beacon = Api("expired").post(f"{response.path}/abandon", b"{\xff", content_type=content_type)

    assert data_of(beacon)["status"] == "abandoned"


def test_a_reload_abandons_and_resumes_with_the_answers(survey, clock):
    response = survey.start()
    response.save([RED])
    response.abandon()
    clock.shift(timedelta(days=3))

    assert data_of(response.resume())["status"] == data_of(response.resume())["status"] == "started"
    assert response.read()["answers"] == [RED]
    assert SurveyResponse.objects.get().last_activity_at - SurveyResponse.objects.get().started_at > timedelta(days=2)
    assert response.complete().status_code == 200
    assert refusal_of(response.resume()) == (400, "RESPONSE_COMPLETED")


def test_a_survey_can_forbid_resuming(creator):
    response = OpenSurvey(creator, allowResume=False).start()
    response.abandon()
    assert refusal_of(response.resume()) == (400, "RESPONSE_ABANDONED")


def test_guests_behind_one_address_share_a_limit_on_starting_but_not_on_saving(survey, settings, user):
    settings.ANONYMOUS_CREATIONS_PER_MINUTE = 2
    response, _ = survey.start(), survey.start()

    assert refusal_of(survey.try_start()) == (429, "RATE_LIMITED")
    assert survey.try_start(user).status_code == 201
    assert statuses(response.save([RED]) for _ in range(5)) == {200: 5}


def test_a_repeated_key_gets_the_first_answer_from_anywhere_and_writes_nothing(survey):
    first = survey.try_start(headers=KEY)
    stored = everything_stored()
    again = survey.try_start(headers=KEY, address="192.0.2.9")

    assert (again.status_code, again.content) == (201, first.content)
    assert everything_stored() == stored
    assert KEY["Idempotency-Key"] not in stored
    assert str(first.json()["data"]["responseId"]) not in everything_stored(but=["lifecycle_surveyresponse"])


def test_a_key_belongs_to_one_body_one_user_and_one_day(survey, user, clock):
    ids = [data_of(survey.try_start(client, headers=KEY), 201)["responseId"] for client in (None, user)]
    assert refusal_of(survey.try_start(body={"sessionId": "other"}, headers=KEY)) == (409, "IDEMPOTENCY_KEY_REUSED")

    clock.shift(timedelta(hours=23, minutes=59))
    assert data_of(survey.try_start(headers=KEY), 201)["responseId"] == ids[0]
    clock.shift(timedelta(minutes=1))
    assert len({*ids, data_of(survey.try_start(headers=KEY), 201)["responseId"]}) == 3


def test_a_short_key_is_refused_and_a_refusal_is_not_kept(creator):
    survey = OpenSurvey(creator, publish=False)
    assert survey.try_start(headers=KEY).status_code == 400
    creator.post(f"{survey.path}/publish")

    assert survey.try_start(headers=KEY).status_code == 201
    assert refusal_of(survey.try_start(headers={"Idempotency-Key": "x" * 15})) == (400, "VALIDATION_ERROR")
