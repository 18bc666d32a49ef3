from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from lifecycle.tasks import abandon_stale_responses
from lifecycle.tests.kit import API, RED, OpenSurvey, data_of
from survey_platform.accounts.models import User
from survey_platform.outbox.models import Delivery
from survey_platform.outbox.tests.kit import delivered
from survey_platform.outbox.tests.receiver import DELIVERIES, WEBHOOKS
from survey_platform.tests.kit import statements


def scope_of(survey):
    return f"lifecycle.survey:{survey.id}"


def test_a_completion_is_sent_with_its_values_and_without_its_secret_id(clock, receiver, survey, creator):
    hook, now = receiver.subscribe(creator), f"{timezone.now():%Y-%m-%dT%H:%M:%SZ}"
    survey.leave(RED)
    number = survey.answer(RED)

    data = {
        "number": number,
        "survey_id": survey.id,
        "collector_id": survey.collector["id"],
        "version": 1,
        "status": "completed",
        "language": "en",
        "respondent_id": None,
        "invited_email": None,
        "started_at": now,
        "completed_at": now,
        "values": {"colour": "red"},
    }
    assert hook.heard() == [{"type": "response.completed", "timestamp": now, "data": data}]
    delivery = Delivery.objects.get()
    assert (delivery.subject_type, delivery.subject_id) == ("lifecycle.surveyresponse", str(number))
    assert f"/surveyresponse/{number}/change/" in hook.pages.get(f"{DELIVERIES}{delivery.pk}/change/").text


@pytest.mark.parametrize(("mode", "is_named"), [("mixed", True), ("anonymous_only", False)])
def test_who_answered_is_sent_unless_the_survey_is_anonymous(receiver, creator, user, mode, is_named):
    hook, survey = receiver.subscribe(creator), OpenSurvey(creator, identityMode=mode)
    data_of(creator.post(f"{API}/collectors/{survey.collector['id']}/invitations", {"emails": ["a@example.org"]}), 201)
    token = delivered()[0].get_body("plain").get_content().partition("/s/")[2].split()[0]
    survey.answer(RED, client=user, collector={"token": token})

    named = ([user.user.pk], ["a@example.org"]) if is_named else ([None], [None])
    assert (hook.data("respondent_id"), hook.data("invited_email")) == named


def test_a_creator_hears_of_their_own_an_admin_of_all_and_a_scope_of_one(receiver, survey, creator, admin, account):
    second, foreign = OpenSurvey(creator), OpenSurvey(account("CREATOR"))
    own, everything, moderators = (
        receiver.subscribe(creator),
        receiver.subscribe(admin),
        receiver.subscribe(account("MAP_ADMIN"), "fill.reviewed"),
    )
    narrow, admins_narrow = (receiver.subscribe(each, scope=scope_of(second)) for each in [creator, admin])
    for each in [survey, second, foreign]:
        each.answer(RED)

    assert Delivery.objects.count() == 7
    assert [sorted(hook.data("survey_id")) for hook in [own, everything, moderators, narrow, admins_narrow]] == [
        *([survey.id, second.id], [survey.id, second.id, foreign.id], [], [second.id], [second.id])
    ]


def test_a_scope_must_be_ones_own_and_fit_the_events(receiver, survey, creator, account):
    fields = {"name": "Hook", "url": receiver.url, "scope": scope_of(survey), "events": ["response.completed"]}
    refused = account("CREATOR").pages.post(f"{WEBHOOKS}add/", fields).text
    unfit = creator.pages.post(f"{WEBHOOKS}add/", fields | {"events": ["visit.completed"]}).text

    assert ("Must be something that you may see" in refused, "Colours" in refused) == (True, False)
    assert ("there: response.completed, response.abandoned." in unfit, "Survey: Colours" in unfit) == (True, True)


@pytest.mark.parametrize("loss", ["role", "account", "oversight"])
def test_a_lost_right_stops_new_events_and_those_that_wait(receiver, survey, account, loss):
    owner = account("ADMIN", "CREATOR")
    hook = receiver.subscribe(owner)
    survey.answer(RED)
    if loss == "account":
        User.objects.filter(pk=owner.user.pk).update(is_active=False)
    else:
        owner.user.groups.set(owner.user.groups.filter(name="CREATOR") if loss == "oversight" else [])
    survey.answer(RED)

    assert (hook.heard(), Delivery.objects.get().status) == ([], "withdrawn")


def test_a_pause_skips_new_events_and_keeps_waiting_ones_for_redelivery(receiver, survey, creator):
    hook = receiver.subscribe(creator)
    first = survey.answer(RED)
    hook.press("pause")
    survey.answer(RED)
    redeliver = f"{DELIVERIES}{Delivery.objects.get().pk}/redeliver/"
    assert (hook.heard(), "Resume that first" in hook.pages.post(redeliver, follow=True).text) == ([], True)

    hook.press("resume")
    hook.pages.post(redeliver)
    assert hook.data("number") == [first]


def test_a_completion_that_is_refused_sends_nothing(receiver, creator):
    hook, survey = receiver.subscribe(creator), OpenSurvey(creator, responseLimit=1)
    responses = [survey.start(), survey.start()]

    assert [each.complete([RED]).status_code for each in responses] == [200, 400]
    assert len(hook.heard()) == 1


def test_without_a_subscriber_a_completion_costs_one_statement_more(receiver, survey, account):
    receiver.subscribe(account("CREATOR"))
    response = survey.start()

    assert sum("outbox_" in sql for sql in statements(lambda: response.complete([RED]))) == 1


def test_abandoning_is_sent_once_and_the_sweep_queues_a_batch_in_two_statements(clock, receiver, survey, creator):
    hook = receiver.subscribe(creator, "response.abandoned")
    survey.leave(RED).abandon()
    for _ in range(3):
        survey.start()
    clock.shift(timedelta(days=2))
    with CaptureQueriesContext(connection) as captured:
        abandon_stale_responses()

    assert sum("outbox_" in query["sql"] for query in captured) == 2
    assert (hook.data("status"), len(set(hook.data("number")))) == (["abandoned"] * 4, 4)
