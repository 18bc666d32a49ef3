from datetime import timedelta
from functools import partial

import pytest
from django.utils import timezone

from lifecycle.models import Survey, SurveyResponse
from lifecycle.tasks import abandon_stale_responses
from lifecycle.tests.kit import RED, OpenSurvey, definition, refusal_of
from survey_platform.audit.models import Event
from survey_platform.tests.kit import at_once, statuses, verify

pytestmark = pytest.mark.django_db(transaction=True)


def test_twenty_completes_of_one_response_count_once(survey):
    answers = at_once([survey.start().complete] * 20)

    assert sorted(map(refusal_of, answers)) == [(200, None)] + [(400, "RESPONSE_ALREADY_COMPLETED")] * 19
    assert survey.counts() == [1]
    assert Event.objects.filter(action="lifecycle.response.completed").count() == 1


@pytest.mark.parametrize("limited", ["survey", "collector"])
def test_twelve_completes_against_a_limit_of_three_give_three(creator, limited):
    survey = OpenSurvey(creator, responseLimit=3 if limited == "survey" else None)
    if limited == "survey":
        collectors = [survey.add_collector() for _ in range(12)]
    else:
        collectors = [survey.add_collector(responseLimit=3)] * 12

    answers = at_once(survey.start(collector=each).complete for each in collectors)

    assert sorted(map(refusal_of, answers)) == [(200, None)] * 3 + [(400, "COLLECTOR_INACTIVE")] * 9
    assert survey.stats()["byStatus"] == {"started": 9, "completed": 3, "abandoned": 0}
    verify()


def test_eight_starts_with_one_key_give_one_response(survey):
    answers = at_once([partial(survey.try_start, headers={"Idempotency-Key": "one-key-for-all-eight"})] * 8)

    assert statuses(answers) == {201: 8}
    assert {answer.json()["data"]["responseId"] for answer in answers} == {SurveyResponse.objects.get().secret_id}


def test_of_parallel_saves_from_one_revision_one_wins(survey):
    assert statuses(at_once([partial(survey.start().save, [RED], revision=0)] * 8)) == {200: 1, 409: 7}


def test_thirty_people_behind_one_address_start_and_autosave_together(survey):
    assert statuses(at_once([lambda: survey.start().save([RED])] * 30)) == {200: 30}


def test_a_sweep_never_overwrites_a_save_or_completion_that_races_it(survey):
    responses = [survey.start() for _ in range(16)]
    SurveyResponse.objects.update(last_activity_at=timezone.now() - timedelta(days=2))
    calls = [partial(each.save, [RED]) for each in responses[:8]] + [each.complete for each in responses[8:]]

    answers = at_once([*calls, abandon_stale_responses, abandon_stale_responses])[:16]

    expected = [answer.json()["data"]["status"] if answer.status_code == 200 else "abandoned" for answer in answers]
    assert [each.read()["status"] for each in responses] == expected
    assert Event.objects.filter(action="lifecycle.response.abandoned").count() == expected.count("abandoned")
    verify()


def test_a_survey_never_becomes_anonymous_with_a_name_in_it(creator, user):
    for _ in range(5):
        survey = OpenSurvey(creator)
        at_once([partial(survey.start, user), partial(creator.patch, survey.path, {"identityMode": "anonymous_only"})])

    assert not Survey.objects.filter(identity_mode="anonymous_only", responses__respondent__isnull=False).exists()
    assert SurveyResponse.objects.count() == 5


def test_parallel_edits_each_get_a_version_and_ids_of_their_own(survey):
    edits = [{"definition": definition({"name": f"new{n}", "type": "text"})} for n in range(6)]
    answers = [each.json()["data"] for each in at_once(partial(survey.creator.patch, survey.path, e) for e in edits)]

    assert sorted(answer["version"] for answer in answers) == [2, 3, 4, 5, 6, 7]
    assert len({answer["definition"]["pages"][0]["items"][0]["id"] for answer in answers}) == 6
