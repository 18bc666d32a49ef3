from datetime import timedelta

import pytest

from fills.tests import kit as fills
from formresponses.tests.kit import API as FORMS
from formresponses.tests.kit import OpenForm, values_in
from lifecycle.tests.kit import RED, OpenSurvey, data_of, refusal_of
from responsewall.tests.kit import Wall
from survey_platform.audit.models import Event
from survey_platform.privacy.tasks import apply_retention
from survey_platform.tests.kit import body_of, everything_stored, verify
from survey_platform.tests.tab import Tab
from visits.tests import kit as visits


def remark(text):
    return {"question_id": 102, "answer_text": text}


@pytest.fixture
def after(clock):
    """What the database holds when this much more time has passed, and the sweep has run."""

    def stored(**time):
        clock.shift(timedelta(**time))
        apply_retention()
        verify()
        return everything_stored()

    return stored


def test_nothing_is_forgotten_by_default(after, creator, admin, superuser):
    survey = OpenSurvey(creator)
    survey.answer(remark("finished"))
    survey.leave(remark("half-done"))
    OpenForm(admin).create(fields={"opiniao": "on a form"}, ip="203.0.113.7")
    Wall(superuser).submit(options={"address": "203.0.113.8"})

    stored = after(days=3650)

    assert all(each in stored for each in ["finished", "half-done", "on a form", "203.0.113.7", "203.0.113.8"])


def test_a_survey_forgets_answers_and_who_gave_them_while_its_counts_and_limit_hold(after, creator, user):
    survey = OpenSurvey(creator, retentionDays=30, responseLimit=2)
    survey.answer(RED, remark("the old one"), client=user, body={"sessionId": "their-session"})
    survey.summary()
    assert "the old one" in after(days=29)
    survey.answer(RED, remark("the new one"))
    stats = survey.stats()

    stored = after(days=2)

    assert [each in stored for each in ["the old one", "their-session", "the new one"]] == [False, False, True]
    new, old = survey.responses()
    assert (old["status"], old["answers"], old["respondentId"]) == (new["status"], [], None)
    assert (survey.stats(), survey.counts(), survey.try_start().status_code) == (stats, [2], 400)
    summary = survey.summary()
    assert (summary["forgotten"], summary["questions"][0]["answered"], summary["questions"][0]["skipped"]) == (1, 1, 0)
    page = creator.pages.get(f"/admin/lifecycle/surveyresponse/{old['number']}/change/")
    assert "removed" in page.text
    after(minutes=10)
    assert [each.details for each in Event.objects.filter(action__endswith="answers_expired")] == [{"responses": 1}]


def test_a_forgotten_respondent_gets_no_second_turn(after, creator, user):
    survey = OpenSurvey(creator, retentionDays=1)
    survey.answer(RED, client=user)
    data_of(creator.patch(survey.path, {"oneResponsePer": "account"}))
    refusal = refusal_of(survey.try_start(user))

    after(days=2)

    assert refusal_of(survey.try_start(user)) == refusal != (201, None)


def test_drafts_go_sooner_and_cannot_be_taken_up_again(after, creator):
    survey = OpenSurvey(creator, retentionDays=30, draftRetentionDays=7)
    survey.answer(remark("finished"))
    left = survey.leave(remark("half-done"))
    link = f"/s/{survey.collector['token']}"
    tab = Tab(link)
    tab.autosave(remark="in a browser")

    stored = after(days=8)

    assert [each in stored for each in ["finished", "half-done", "in a browser"]] == [True, False, False]
    assert left.resume().status_code == 404
    assert len(survey.responses()) == 3
    tab.open(link).press(remark="anew")
    assert survey.counts() == [2]


def test_a_response_is_kept_until_its_fill_is_decided(after, creator, user, clock):
    survey = OpenSurvey(creator, retentionDays=1)
    listing, response = fills.publish(creator, link=None, hosted_survey_id=survey.id), survey.start(user)
    clock.shift(30)
    response.complete([remark("for the reviewer")])
    fill_id = fills.fill(user, listing)

    assert "for the reviewer" in after(days=2)
    body_of(fills.review(creator, fill_id))
    assert "for the reviewer" not in after(minutes=10)
    assert creator.pages.get(f"/admin/fills/fill/{fill_id}/change/").status_code == 200


def test_a_form_forgets_its_responses_but_still_lists_them(after, admin, user):
    form = OpenForm(admin, retentionDays=30, draftRetentionDays=7)
    traces = {"ip": "203.0.113.7", "userAgent": "Their Phone", "metadata": {"door": "number nine"}}
    form.create(fields={"opiniao": "finished"}, userId=user.user.pk, **traces)
    form.create(fields={"opiniao": "half-done"}, status="ABANDONED")

    assert [each in after(days=8) for each in ["finished", "half-done"]] == [True, False]
    stored = after(days=23)

    assert [each for each in ["finished", "203.0.113.7", "Their Phone", "number nine"] if each in stored] == []
    assert sorted((each["status"], each["userId"], values_in(each) == {}) for each in form.listed()) == [
        ("ABANDONED", None, True),
        ("COMPLETED", None, True),
    ]


def test_an_interview_forgets_its_visits(after, creator, user):
    slug = visits.publish(creator, visits.page("one", visits.item("first")), visits.page("two", visits.item("second")))
    body_of(creator.patch(f"{visits.API}/interviews/{slug}", {"retention_days": 30, "draft_retention_days": 7}))
    finished, unfinished = visits.Visit(slug, user), visits.Visit(slug)
    finished.answer(first="said in full"), finished.answer(second="and more"), unfinished.answer(first="half-said")

    assert [each in after(days=8) for each in ["said in full", "half-said"]] == [True, False]
    assert "said in full" not in after(days=23)

    assert (finished.post("go_back").status_code, unfinished.post("continue").status_code) == (404, 401)
    assert body_of(creator.get(f"{visits.API}/visits/{finished.id}"))["status"] == "completed"
    for path in ["/admin/visits/visit/", f"/admin/visits/visit/{unfinished.id}/change/"]:
        assert creator.pages.get(path).status_code == 200


def test_addresses_are_forgotten_across_the_site_and_a_guest_still_votes_once(after, settings, admin, superuser, guest):
    settings.IP_RETENTION_DAYS = 14
    OpenForm(admin).create(fields={"opiniao": "still here"}, ip="203.0.113.7")
    reply = Wall(superuser).approved(options={"address": "203.0.113.8"})

    def vote():
        return guest.post(f"/api/responses/{reply}/upvote", address="203.0.113.9").json()

    assert vote() == {"success": True}
    assert [f"203.0.113.{last}" in after(days=4) for last in (7, 8, 9)] == [True, True, False]
    stored = after(days=3)

    assert ("203.0.113." in stored, "still here" in stored) == (False, True)
    assert vote()["success"] is False


@pytest.mark.parametrize("days", [0, -1, 1.5, "soon", 10**9])
def test_a_period_must_be_a_number_of_days(creator, admin, days):
    survey, form = OpenSurvey(creator), OpenForm(admin)

    assert creator.patch(survey.path, {"retentionDays": days}).json()["errors"][0]["field"] == "retentionDays"
    assert (
        "retentionDays"
        in admin.patch(f"{FORMS}/form/update/{form.form['id']}", {"retentionDays": days}).json()["errors"]
    )
