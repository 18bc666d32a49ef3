from datetime import UTC, datetime, timedelta
from functools import partial
from unittest.mock import ANY

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from fills.models import Fill, Movement
from fills.tasks import approve_overdue_fills
from fills.tests.kit import API, LISTING, appeal, balances, error_of, fill, items, publish, review, try_fill
from lifecycle.tests.kit import RED, OpenSurvey
from survey_platform.results.tasks import count_new_responses
from survey_platform.tests.hostile import crashes
from survey_platform.tests.kit import PASSWORD, body_of, statements, verify


def test_a_fill_is_handed_in_listed_and_approved_with_the_contracts_keys(publisher, filler, listing, clock):
    clock.move_to(datetime(2056, 1, 21, 10, 30, tzinfo=UTC))
    submitted = body_of(try_fill(filler, listing, {"duration_seconds": 180}))
    record = {"id": submitted["id"], "survey_id": listing, "status": "pending", "created_at": "2056-01-21T10:30:00Z"}

    assert submitted == {"id": ANY, "status": "pending", "points_awarded": 0}
    assert (listing[:2], submitted["id"][:2]) == ("s_", "f_")
    assert body_of(filler.get(f"{API}/fills/me?status=&page=1&page_size=20")) == {
        "items": [record],
        "page": 1,
        "page_size": 20,
        "total": 1,
    }
    assert items(publisher, "fills/received") == [
        {**record, "nickname": "小林", "duration_seconds": 180, "answers": None, "flags": []}
    ]
    assert (balances(publisher), balances(filler)) == ((70, 0), (100, 0))

    assert body_of(review(publisher, record["id"])) == {"id": record["id"], "status": "approved", "points_awarded": 30}
    assert (balances(publisher), balances(filler)) == ((70, 0), (130, 30))
    entry = {"id": ANY, "delta": 30, "reason": "完成问卷", "created_at": record["created_at"]}
    assert items(filler, "points/logs")[0] == {**entry, "related_id": record["id"], "related_type": "fill"}
    verify()


def test_submitting_checks_in_the_contracts_order(publisher, filler, account, listing):
    quick, costly = {"duration_seconds": 1}, publish(publisher, reward_points=80)
    fill(filler, listing)

    assert error_of(try_fill(filler, "s_unknown", {"duration_seconds": "x"})) == (404, "survey not found")
    assert error_of(try_fill(publisher, costly, quick)) == (422, "cannot fill your own survey")
    assert error_of(try_fill(filler, listing, quick)) == (422, "already filled")
    assert error_of(try_fill(filler, costly, quick)) == (422, "fill duration too short")
    assert error_of(try_fill(filler, costly)) == (422, "survey not active")
    publisher.post(f"{API}/surveys/{listing}/close")
    assert {error_of(try_fill(each, listing, quick)) for each in (publisher, filler)} == {(422, "survey not active")}
    assert Fill.objects.count() == 1


def test_reviewing_checks_in_the_contracts_order(publisher, filler, listing, admin, superuser):
    fill_id = fill(filler, listing)
    publisher.post(f"{API}/surveys/{listing}/close")

    for bad in ["pending", "APPROVED", None, ["approved"], {}]:
        assert error_of(review(filler, "f_unknown", bad, reason=5)) == (422, "status must be approved or rejected")
    assert error_of(publisher.post(f"{API}/fills/{fill_id}/review")) == (422, "status must be approved or rejected")
    assert error_of(review(filler, "f_unknown")) == (404, "fill record not found")
    assert review(publisher, fill_id).status_code == 200
    assert {error_of(review(each, fill_id)) for each in (filler, admin, superuser)} == {(403, "not survey owner")}
    assert error_of(review(publisher, fill_id, "rejected")) == (422, "record already reviewed")


def test_the_routes_need_a_token_and_their_method(guest, filler, listing):
    paths = [f"{API}/surveys/{listing}/fills", f"{API}/fills/f_1/review"]

    assert [guest.post(path).status_code for path in paths] + [guest.get(f"{API}/fills/me").status_code] == [401] * 3
    assert {error_of(filler.get(path)) for path in paths} == {(405, "This route takes POST, not GET.")}


@pytest.mark.parametrize(
    ("seconds", "error"),
    [
        *((each, None) for each in [10.5, 11, None, ""]),
        *((each, "fill duration too short") for each in [10, 0, -1]),
        *(
            (each, "duration_seconds: Must be a number of seconds, up to 1000000000.")
            for each in ["180", True, [], 1e300]
        ),
    ],
)
def test_a_duration_is_a_number_above_ten(filler, listing, seconds, error):
    assert error_of(try_fill(filler, listing, {"duration_seconds": seconds})) == (422 if error else 200, error)
    assert Fill.objects.count() == (0 if error else 1)


def test_a_rejection_returns_the_hold_gives_its_reason_and_frees_the_turn(publisher, filler, listing):
    first = fill(filler, listing)
    assert body_of(review(publisher, first, "rejected", reason="Blank."))["points_awarded"] == 0
    assert (balances(publisher), balances(filler)) == ((100, 0), (100, 0))
    second = fill(filler, listing)

    assert [(each["id"], each.get("reason")) for each in items(filler, "fills/me")] == [
        (second, None),
        (first, "Blank."),
    ]
    assert [each["id"] for each in items(filler, "fills/me?status=rejected")] == [first]
    assert [each["id"] for each in items(publisher, f"fills/received?status=pending&survey_id={listing}")] == [second]
    assert items(filler, "fills/me?page=2") == items(publisher, "fills/me") == items(filler, "fills/received") == []
    assert [filler.get(f"{API}/fills/me?{query}").status_code for query in ["status=x", "page=0", "page_size=101"]] == [
        422
    ] * 3


def test_a_repeated_key_gets_the_same_fill(filler, listing):
    answers = [try_fill(filler, listing, headers={"Idempotency-Key": "one-key-sent-twice"}) for _ in range(2)]
    assert body_of(answers[0]) == body_of(answers[1])


def test_the_database_itself_allows_one_standing_fill_and_one_payout(publisher, filler, listing):
    review(publisher, fill(filler, listing))
    other = Fill.objects.create(listing_id=listing, filler=filler.user, status="rejected")
    payout = Movement.objects.get(kind="payout")
    payout.pk, payout.fill = None, other

    for breach in [
        lambda: Fill.objects.create(listing_id=listing, filler=filler.user),
        payout.save,
        Movement.objects.all().delete,
    ]:
        with pytest.raises(IntegrityError), transaction.atomic():
            breach()


def test_a_fill_that_nobody_reviews_is_approved_after_twenty_one_days(publisher, filler, listing, account, clock):
    fill(filler, listing)
    review(publisher, fill(account(), listing), "rejected")
    clock.shift(timedelta(days=21, seconds=-1))
    approve_overdue_fills()
    assert balances(filler) == (100, 0)

    clock.shift(1)
    approve_overdue_fills(), approve_overdue_fills()
    assert (balances(filler), balances(publisher)) == ((130, 30), (70, 0))
    verify()


def test_a_hosted_fill_needs_a_completed_response_timed_by_the_server_and_uses_it_up(publisher, filler, account, clock):
    survey = OpenSurvey(publisher)
    listing, twin = (publish(publisher, link=None, hosted_survey_id=survey.id) for _ in range(2))
    assert body_of(filler.get(f"{API}/surveys/{listing}"))["collector_token"] == survey.collector["token"]

    def answer(client, seconds):
        response = survey.start(client)
        clock.shift(seconds)
        response.complete([RED])

    survey.start(filler), answer(None, 60), answer(account(), 60)
    assert error_of(try_fill(filler, listing)) == (422, "survey not completed")
    answer(filler, 10)
    assert error_of(try_fill(filler, listing, {"duration_seconds": 999})) == (422, "fill duration too short")
    answer(filler, 45)
    fill_id = fill(filler, listing, 1)

    [received] = items(publisher, "fills/received")
    assert received["duration_seconds"] == 45
    assert received["answers"] == [{"name": "colour", "label": "Colour?", "value": "red", "text": "Red"}]
    assert "Colour?" in publisher.pages.get(f"/admin/fills/fill/{fill_id}/change/").text
    review(publisher, fill_id, "rejected")
    assert {try_fill(filler, each).status_code for each in (listing, twin)} == {422}


def test_only_ones_own_survey_that_knows_its_respondents_can_host(publisher, account):
    others, anonymous = OpenSurvey(account("CREATOR")), OpenSurvey(publisher, identityMode="anonymous_only")
    own = OpenSurvey(publisher)
    bodies = [{"link": None, "hosted_survey_id": each} for each in (others.id, anonymous.id, 10**9)]

    for body in [*bodies, {"hosted_survey_id": own.id}]:
        assert publisher.post(f"{API}/surveys", LISTING | body).status_code == 422
    listing = publish(publisher, link=None, hosted_survey_id=own.id)
    assert publisher.delete(own.path).status_code == 200
    assert "was deleted" in body_of(publisher.get(f"{API}/surveys/{listing}"))["status_reason"]


def test_a_hosted_survey_that_fills_up_is_no_longer_offered_but_its_last_respondent_is_paid(publisher, filler, clock):
    survey = OpenSurvey(publisher, responseLimit=1)
    listing, response = publish(publisher, link=None, hosted_survey_id=survey.id), survey.start(filler)
    assert len(items(filler, "surveys")) == 1
    clock.shift(20)
    response.complete()

    assert (items(filler, "surveys"), try_fill(filler, listing).status_code) == ([], 200)


def test_a_hosted_survey_that_is_by_invitation_only_is_not_offered(publisher, filler):
    survey = OpenSurvey(publisher)
    publish(publisher, link=None, hosted_survey_id=survey.id)
    publisher.patch(f"/api/modules/collectors/{survey.collector['id']}", {"inviteOnly": True})

    assert (items(filler, "surveys"), items(publisher, "surveys")[0]["status"]) == ([], "paused")


@pytest.mark.slow
def test_no_body_crashes_a_route(publisher, filler, listing, guest, settings):
    settings.REGISTRATIONS_PER_HOUR = 10_000
    fill_id = fill(filler, listing)
    whole = {**LISTING, "hosted_survey_id": None, "description": "D", "estimated_minutes": 1, "deadline": "2999-01-01"}
    calls = [
        (partial(publisher.post, f"{API}/surveys"), whole),
        (lambda body: try_fill(filler, publish(publisher, reward_points=0), body), {"duration_seconds": 11}),
        (partial(publisher.post, f"{API}/fills/{fill_id}/review"), {"status": "rejected", "reason": "R"}),
        (partial(filler.post, f"{API}/fills/{fill_id}/appeal"), {"reason": "R"}),
        (partial(filler.patch, f"{API}/users/me"), {"nickname": "N"}),
        (
            partial(guest.post, f"{API}/auth/register"),
            {"email": "a@example.org", "password": PASSWORD, "nickname": "N"},
        ),
    ]
    assert [crashes(send, body) for send, body in calls] == [[]] * 6


def test_no_query_count_grows_with_the_rows(publisher, filler, admin, clock):
    survey, pages = OpenSurvey(publisher), admin.pages

    def grow_and_count():
        response = survey.start(filler)
        clock.shift(20)
        response.complete()
        fill_id = fill(filler, publish(publisher, link=None, hosted_survey_id=survey.id))
        review(publisher, fill_id, "rejected"), appeal(filler, fill_id)
        calls = [
            partial(each.get, f"{API}/{path}")
            for each in (publisher, filler)
            for path in ["surveys", "fills/me", "fills/received", "points/logs"]
        ]
        calls += [
            partial(pages.get, f"/admin/fills/{name}/") for name in ["listing", "fill", "appeal", "wallet", "movement"]
        ]
        return [len(statements(call)) for call in calls]

    _, few, _, many = (grow_and_count() for _ in range(4))
    assert few == many


def test_the_reviewer_of_a_hosted_fill_sees_its_flags_at_once_and_the_filler_does_not(publisher, filler, clock):
    survey = OpenSurvey(publisher)
    listing, copied = (
        publish(publisher, link=None, hosted_survey_id=survey.id),
        "I like all the colours of the rainbow.",
    )
    original = survey.answer({"question_id": 102, "answer_text": copied})
    response = survey.start(filler)
    clock.shift(60)
    response.complete([{"question_id": 102, "answer_text": copied}])
    fill_id = fill(filler, listing)

    reason = f"The answer to “Remark?” repeats one in response {original}."
    assert items(publisher, "fills/received")[0]["flags"] == [{"kind": "repeat", "reason": reason}]
    assert reason in publisher.pages.get(f"/admin/fills/fill/{fill_id}/change/").text
    assert reason in publisher.pages.get(reverse("to-review")).text
    assert "flags" not in items(filler, "fills/me")[0]


def test_a_reviewer_sees_the_flags_that_the_worker_will_raise_without_raising_them(publisher, filler, clock):
    survey, copied = OpenSurvey(publisher), [{"question_id": 102, "answer_text": "I like all the colours there are."}]
    listing = publish(publisher, link=None, hosted_survey_id=survey.id)
    for person, seconds, answers in [(None, 150, copied), *[(None, 150, [])] * 18, (filler, 20, copied)]:
        response = survey.start(person)
        clock.shift(seconds)
        response.complete([RED, *answers])
    fill(filler, listing)

    expected = items(publisher, "fills/received")[0]["flags"]
    assert [flag["kind"] for flag in expected] == ["repeat", "speeder"]
    assert survey.responses()[0]["flags"] == []
    count_new_responses()
    assert items(publisher, "fills/received")[0]["flags"] == survey.responses()[0]["flags"] == expected
