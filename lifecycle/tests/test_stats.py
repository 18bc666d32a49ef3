from datetime import timedelta

import pytest
from django.core.management import CommandError

from lifecycle.models import Abandonments, Collector
from lifecycle.services import abandonment
from lifecycle.tasks import abandon_stale_responses
from lifecycle.tests.kit import API, OpenSurvey, refusal_of
from survey_platform.tests.kit import verify


def test_an_empty_survey_has_rates_of_zero_and_a_half_rounds_up(survey):
    assert (survey.stats()["completionRate"], survey.stats()["collectorStats"][0]["completionRate"]) == (0, 0)
    responses = [survey.start() for _ in range(8)]
    responses[0].complete()
    assert survey.stats()["completionRate"] == 13


def test_stats_are_for_the_creator_or_an_admin(survey, guest, user, account, admin):
    callers = [guest, user, account("CREATOR"), account("MAP_ADMIN"), admin]

    assert [each.get(f"{survey.path}/responses/stats").status_code for each in callers] == [401, 403, 403, 403, 200]
    assert refusal_of(user.get(f"{API}/surveys/{survey.id + 1}/responses/stats")) == (404, "SURVEY_NOT_FOUND")


def test_stats_mark_this_surveys_stale_responses_and_no_others(creator, survey, clock):
    stale, active, done, elsewhere = survey.start(), survey.start(), survey.start(), OpenSurvey(creator).start()
    done.complete()
    clock.shift(timedelta(minutes=11))
    active.save([])

    assert survey.stats()["byStatus"] == survey.stats(f"?timeout={10**30}")["byStatus"]
    assert survey.stats("?timeout=10")["byStatus"] == {"started": 1, "completed": 1, "abandoned": 1}
    assert [each.read()["status"] for each in (stale, active, elsewhere)] == ["abandoned", "started", "started"]


def test_without_a_timeout_the_surveys_own_applies(creator, clock):
    survey = OpenSurvey(creator, abandonAfterMinutes=5)
    survey.start()
    clock.shift(timedelta(minutes=4))
    assert survey.stats("?timeout=")["byStatus"]["abandoned"] == 0
    clock.shift(timedelta(minutes=2))
    assert survey.stats()["byStatus"]["abandoned"] == 1


@pytest.mark.parametrize("timeout", ["0", "-5", "1.5", "soon"])
def test_a_timeout_must_be_a_positive_integer(survey, timeout):
    assert refusal_of(survey.creator.get(f"{survey.path}/responses/stats?timeout={timeout}")) == (
        400,
        "VALIDATION_ERROR",
    )


def test_the_sweep_follows_each_surveys_setting_through_several_batches(creator, survey, clock, monkeypatch):
    monkeypatch.setattr(abandonment, "BATCH", 2)
    impatient = OpenSurvey(creator, abandonAfterMinutes=5)
    hurried, patient = [impatient.start() for _ in range(5)], survey.start()

    clock.shift(timedelta(minutes=1439))
    abandon_stale_responses()
    assert [each.read()["status"] for each in [*hurried, patient]] == ["abandoned"] * 5 + ["started"]
    clock.shift(timedelta(minutes=2))
    abandon_stale_responses()
    assert patient.read()["status"] == "abandoned"


def test_the_stored_counts_follow_each_way_in_and_out_of_abandonment(survey, guest, clock):
    swept, left, back = survey.start(), survey.start(), survey.start()
    for response in (left, left, back):
        guest.post(f"{response.path}/abandon")
    clock.shift(timedelta(days=2))
    for _ in range(2):
        guest.post(f"{back.path}/resume")

    assert survey.stats()["byStatus"] == {"started": 1, "completed": 0, "abandoned": 2}
    assert swept.read()["status"] == "abandoned"
    verify()


@pytest.mark.parametrize(("model", "counter"), [(Collector, "response_count"), (Abandonments, "count")])
def test_verify_finds_a_wrong_count(survey, model, counter):
    survey.start().complete()
    verify()
    model.objects.update(**{counter: 2})

    with pytest.raises(CommandError, match="Differences found: 1"):
        verify()
