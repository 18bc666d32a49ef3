from datetime import timedelta
from unittest.mock import ANY

import pytest

from fills.tests.kit import API, LISTING, balances, error_of, fill, items, publish, review, try_fill
from survey_platform.accounts.models import User
from survey_platform.accounts.tokens import issue
from survey_platform.tests.kit import PASSWORD, Api, body_of, verify


def test_registering_and_signing_in_use_the_sites_one_account(guest):
    credentials = {"email": "Lin@example.org", "password": PASSWORD}
    session = body_of(guest.post(f"{API}/auth/register", {**credentials, "nickname": "Lin"}))
    me = Api(session["access_token"])

    assert session == {"access_token": ANY, "expires_in": 3600, "user": {"id": ANY, "nickname": "Lin"}}
    assert body_of(guest.post(f"{API}/auth/login", credentials))["user"] == session["user"]
    assert error_of(guest.post(f"{API}/auth/register", {**credentials, "nickname": "L"})) == (
        422,
        "email already registered",
    )
    assert guest.post(f"{API}/auth/login", {**credentials, "password": "wrong"}).status_code == 401
    changed = body_of(me.patch(f"{API}/users/me", {"nickname": "林", "points": 999, "email": "x@example.org"}))
    assert changed == {"id": session["user"]["id"], "nickname": "林", "points": 100, "activity_points": 0}
    assert body_of(me.get("/api/auth/me"))["name"] == "林"


def test_every_account_is_welcomed_once_however_it_was_made(db, settings):
    settings.WELCOME_POINTS = 7
    users = [User.objects.create(email="a@example.org"), *User.objects.bulk_create([User(email="b@example.org")])]
    users[0].save()

    for client in [Api(issue(user).access) for user in users * 2]:
        assert balances(client) == (7, 0)
        assert [(entry["delta"], entry["related_id"]) for entry in items(client, "points/logs")] == [(7, None)]
    verify()


def test_publishing_costs_nothing_and_gives_an_active_listing(user):
    body = {**LISTING, "reward_points": 100, "estimated_minutes": 5, "deadline": "2999-03-01"}
    made = body_of(user.post(f"{API}/surveys", body))

    assert (made, balances(user)) == ({"id": ANY, "status": "active"}, (100, 0))
    assert body_of(user.get(f"{API}/surveys/{made['id']}")) == {
        **made,
        **body,
        "deadline": "2999-03-01T23:59:59Z",
        "description": "",
        "hosted_survey_id": None,
        "collector_token": None,
        "created_at": ANY,
        "publisher": {"id": user.user.pk, "nickname": ""},
        "status_reason": None,
    }
    assert user.patch(f"{API}/surveys/{made['id']}", {"reward_points": 1}).status_code == 405


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("reward_points", each) for each in [-1, 101, 1.5, "10", True, None]),
        *(("link", each) for each in ["javascript:alert(1)", "example.org", None]),
        *(("deadline", each) for each in ["2001-01-01T00:00:00Z", "2999-02-30", "soon"]),
        ("title", ""),
    ],
)
def test_a_bad_listing_is_refused_by_its_key(user, key, value):
    status, error = error_of(user.post(f"{API}/surveys", {**LISTING, key: value}))
    assert (status, error.partition(":")[0]) == (422, key)


def test_listings_are_filtered_and_end_by_closing_or_deadline(publisher, filler, admin, clock):
    deadline = (publisher.user.joined_at + timedelta(hours=1)).isoformat()
    short, rich = publish(publisher, estimated_minutes=2), publish(publisher, reward_points=90, estimated_minutes=30)
    closed, expired = publish(publisher), publish(publisher, deadline=deadline)
    own = publish(filler, reward_points=0)
    clock.shift(timedelta(hours=2))

    def found(query):
        return {each["id"] for each in items(filler, f"surveys?{query}")}

    assert error_of(filler.post(f"{API}/surveys/{closed}/close")) == (403, "not survey owner")
    assert body_of(admin.post(f"{API}/surveys/{closed}/close")) == {"id": closed, "status": "closed"}
    assert [found(f"status={each}") for each in ["active", "closed", "expired"]] == [
        {short, rich, own},
        {closed},
        {expired},
    ]
    assert [found(each) for each in ["min_points=90", "max_minutes=2", "mine=true"]] == [{rich}, {short}, {own}]
    assert error_of(try_fill(filler, expired)) == (422, "survey not active")


def test_a_listing_that_cannot_pay_is_not_offered_and_only_its_publisher_is_told_why(publisher, filler):
    listing = publish(publisher, reward_points=60)
    fill_id = fill(filler, listing)
    why = "You have 40 points and each fill holds 60. It is offered again once you have enough."

    assert items(filler, "surveys") == []
    assert [(each["status"], each["status_reason"]) for each in items(publisher, "surveys")] == [("paused", why)]
    assert body_of(filler.get(f"{API}/surveys/{listing}"))["status_reason"] is None
    assert why in publisher.pages.get(f"/admin/fills/listing/{listing}/change/").text
    review(publisher, fill_id, "rejected")
    assert [each["status"] for each in items(filler, "surveys")] == ["active"]


def test_the_log_has_both_sides_and_adds_up_to_the_balance(publisher, filler, listing, account):
    review(publisher, fill(filler, listing), "rejected")
    fill(account(), listing)

    def deltas(query=""):
        return [entry["delta"] for entry in items(publisher, f"points/logs{query}")]

    assert (deltas(), deltas("?type=earn"), deltas("?type=spend&page_size=1")) == (
        [-30, 30, -30, 100],
        [30, 100],
        [-30],
    )
    profile = {"id": publisher.user.pk, "nickname": "Publisher", "points": 70, "activity_points": 0}
    assert body_of(publisher.get(f"{API}/points/logs"))["user"] == profile
