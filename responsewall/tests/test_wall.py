from datetime import UTC, datetime
from functools import partial

import pytest

from responsewall.models import Reply, Vote
from responsewall.tests.kit import ASKED, REPLY, Wall
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.hostile import crashes
from survey_platform.tests.kit import Api, at_once, body_of, everything_stored, statements, statuses, verify

FULL = {
    **ASKED,
    "representativeTitle": "Chair",
    "userComment": "It took two days.",
    "submittedByName": "Kim",
    "submittedByEmail": "kim@example.org",
    "isAnonymous": False,
}


def refusal_of(response):
    return response.status_code, response.json()["error"]["code"]


def test_a_reply_is_pending_until_approved_and_then_has_the_contracts_keys(wall, guest, clock):
    clock.move_to(datetime(2056, 2, 8, 12, tzinfo=UTC))
    submitted = body_of(wall.try_submit(**FULL, status="APPROVED", isVerified=True), 201)
    assert submitted == {"id": submitted["id"], "status": "PENDING", "verificationSent": True}
    assert wall.public() == []

    public = {
        **REPLY,
        "id": submitted["id"],
        "representativeTitle": "Chair",
        "userComment": "It took two days.",
        "submittedByName": "Kim",
        "isAnonymous": False,
        "isVerified": False,
        "verifiedAt": None,
        "upvoteCount": 0,
        "createdAt": "2056-02-08T12:00:00.000Z",
    }
    whole = {
        **public,
        "representativeEmail": "ash@council.example.org",
        "submittedByEmail": "kim@example.org",
        "status": "APPROVED",
        "verifiedBy": None,
        "campaign": {"id": wall.campaign["id"], "title": "Clean air", "slug": "clean-air"},
    }
    pagination = {"page": 1, "limit": 20, "total": 1, "totalPages": 1}
    assert wall.moderate(submitted["id"], "APPROVED") == whole
    assert body_of(guest.get(f"{wall.path}/responses")) == {"responses": [public], "pagination": pagination}
    assert body_of(wall.moderator.get("/api/responses")) == {"responses": [whole], "pagination": pagination}


def test_nothing_public_shows_an_address_or_a_hidden_name(wall, user, guest):
    reply_id, verify_link, _ = wall.asked(user, **FULL | {"isAnonymous": True, "submittedByName": "Hidden Name"})
    pages = [f"{verify_link}?confirm=1", verify_link, f"{wall.path}/responses", wall.page]
    shown = "".join(guest.get(path).text for path in pages)

    assert wall.state(reply_id) == ("APPROVED", True)
    assert [secret for secret in ["@", "127.0.0.1", "Hidden Name"] if secret in shown] == []
    assert [secret for secret in ["kim@", "Hidden Name"] if secret in delivered()[0].as_string()] == []
    assert (wall.desk()[0]["submittedByName"], wall.desk()[0]["submittedByUserId"]) == ("Hidden Name", user.user.pk)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"representativeName": " "}, "representativeName"),
        ({"representativeLevel": "federal"}, "representativeLevel"),
        ({"responseText": "x" * 20_001}, "responseText"),
        ({"sendVerification": True}, "representativeEmail"),
        ({"representativeEmail": "a@example.org\nBcc: b@example.org"}, "representativeEmail"),
        ({"representativeEmail": "=?utf-8?q?me?=@example.org"}, "representativeEmail"),
        ({"submittedByEmail": '"m\\e"@example.org'}, "submittedByEmail"),
        ({"isAnonymous": "false"}, "isAnonymous"),
        ({"screenshotUrl": "javascript:alert(1)"}, "screenshotUrl"),
        ({"screenshotUrl": "ftp://example.org/a.png"}, "screenshotUrl"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_submission_names_its_field_and_is_not_kept(wall, change, field):
    assert [each["field"] for each in body_of(wall.try_submit(**change), 400)["error"]["details"]] == [field]
    assert wall.desk() == []


def test_several_faults_are_summed_up_in_sentences(wall):
    assert wall.try_submit(representativeName="", responseText="").json()["error"]["message"] == (
        "representativeName: Representative name is required. responseText: Response text is required"
    )


def test_blank_optional_keys_are_absent_and_a_screenshot_is_passed_on(wall):
    wall.approved(representativeEmail="", submittedByName=None, isAnonymous=None, screenshotUrl="https://example.org/a")
    [reply] = wall.public()
    assert (reply["submittedByName"], reply["screenshotUrl"]) == (None, "https://example.org/a")


@pytest.mark.slow
def test_no_body_crashes_a_route(wall, guest, unlimited):
    campaign = {"title": "T", "slug": None, "status": "ACTIVE", "showResponseWall": True, "trustedDomains": ["a.org"]}
    reply_id = wall.submit()

    assert crashes(lambda body: guest.post(f"{wall.path}/responses", body), REPLY | FULL | {"screenshotUrl": ""}) == []
    assert crashes(lambda body: wall.moderator.post("/api/campaigns", body), campaign) == []
    assert crashes(lambda body: wall.moderator.patch(f"/api/responses/{reply_id}/status", body), {"status": ""}) == []


@pytest.mark.parametrize(
    ("change", "listed", "code"),
    [
        ({"status": "DRAFT"}, None, "CAMPAIGN_NOT_ACTIVE"),
        ({"status": "PAUSED"}, 1, "CAMPAIGN_NOT_ACTIVE"),
        ({"status": "ARCHIVED"}, 1, "CAMPAIGN_NOT_ACTIVE"),
        ({"showResponseWall": False}, 0, "RESPONSE_WALL_DISABLED"),
    ],
)
def test_what_a_campaign_shows_and_takes_follows_its_state(wall, guest, change, listed, code):
    wall.approved()
    wall.moderator.patch(wall.path, change)
    answers = [guest.get(path) for path in [f"{wall.path}/responses", f"{wall.path}/response-stats", wall.page]]

    assert refusal_of(wall.try_submit()) == (400, code)
    assert statuses(answers) == {404 if listed is None else 200: 3}
    if listed is not None:
        assert [
            len(answers[0].json()["responses"]),
            answers[1].json()["total"],
            answers[2].text.count("vote for it"),
        ] == [listed] * 3


def test_an_unknown_campaign_is_not_found(guest):
    answers = [guest.get("/api/campaigns/no/response-stats"), guest.post("/api/campaigns/no/responses", REPLY)]
    assert set(map(refusal_of, answers)) == {(404, "CAMPAIGN_NOT_FOUND")}


def test_sorting_filtering_paging_and_stats(wall, guest, moderator):
    verified, link, _ = wall.asked(representativeLevel="FEDERAL")
    guest.get(link)
    liked, newest = wall.approved(), wall.approved()
    wall.submit(), Wall(moderator).approved()
    guest.post(f"/api/responses/{liked}/upvote")

    def order(query):
        return [reply["id"] for reply in wall.public(query)]

    assert order("") == order("?sort=recent&level=") == [newest, liked, verified]
    assert order("?sort=upvotes") == [liked, newest, verified]
    assert order("?sort=verified") == [verified, newest, liked]
    assert order("?level=FEDERAL") == order("?limit=2&page=2") == [verified]
    assert order("?page=9") == []
    assert body_of(guest.get(f"{wall.path}/response-stats")) == {
        "total": 3,
        "verified": 1,
        "totalUpvotes": 1,
        "byLevel": {"FEDERAL": 1, "PROVINCIAL": 0, "MUNICIPAL": 2, "SCHOOL_BOARD": 0},
    }


def test_replies_of_one_moment_are_ordered_by_id(wall, clock):
    ids = [wall.approved() for _ in range(5)]
    assert [wall.public(f"?limit=1&page={n}&sort=upvotes")[0]["id"] for n in range(1, 6)] == sorted(ids, reverse=True)


@pytest.mark.parametrize("query", ["page=0", "page=x", "limit=0", "limit=101", "sort=oldest", "level=CITY"])
def test_a_bad_query_is_refused(wall, guest, query):
    assert refusal_of(guest.get(f"{wall.path}/responses?{query}")) == (400, "VALIDATION_ERROR")


def test_twenty_five_parallel_submissions_give_ten(transactional_db, wall):
    answers = at_once([wall.try_submit] * 25)

    assert (statuses(answers), Reply.objects.count()) == ({201: 10, 429: 15}, 10)
    assert all(1 <= int(answer["Retry-After"]) <= 60 for answer in answers if answer.status_code == 429)


def test_a_slip_in_the_form_spends_none_of_the_limit(wall):
    assert statuses(wall.try_submit(sendVerification=True) for _ in range(11)) == {400: 11}
    assert wall.try_submit().status_code == 201


def test_deleting_a_campaign_waits_for_votes_and_submissions_on_their_way(transactional_db, moderator, unlimited):
    for _ in range(4):
        wall = Wall(moderator)
        vote = partial(Api().post, f"/api/responses/{wall.approved()}/upvote")
        calls = [partial(vote, address=f"192.0.2.{n}") for n in range(3)] + [wall.try_submit] * 2
        deleted, *others = at_once([partial(moderator.delete, wall.path), *calls])
        assert (deleted.status_code, statuses(others).keys() - {200, 201, 404}) == (204, set())


def test_a_repeated_key_makes_one_reply_and_one_mail_and_spends_no_limit(wall):
    options = {"headers": {"Idempotency-Key": "one-key-sent-twelve-times"}}
    answers = {wall.try_submit(options=options, **ASKED).content for _ in range(12)}

    assert (len(answers), Reply.objects.count(), len(delivered())) == (1, 1, 1)


def test_a_user_votes_once_from_anywhere_and_a_guest_once_from_a_network(wall, guest, user, account):
    path = f"/api/responses/{wall.approved()}/upvote"
    yes, again = {"success": True}, {"success": False, "alreadyUpvoted": True}
    voters = [
        (user, "192.0.2.1", yes),
        (user, "192.0.2.2", again),
        (account(), "192.0.2.1", yes),
        (guest, "192.0.2.1", yes),
        (guest, "::ffff:192.0.2.1", again),
        (guest, "2001:db8::1", yes),
        (guest, "2001:db8::2", again),
    ]

    assert [body_of(client.post(path, address=address)) for client, address, _ in voters] == [
        each[2] for each in voters
    ]
    assert wall.public()[0]["upvoteCount"] == 4
    assert "192.0.2" not in everything_stored()
    assert [body_of(guest.delete(path, address="192.0.2.1")) for _ in range(2)] == [yes, {"success": False}]
    assert body_of(user.delete(path)) == yes
    assert wall.public()[0]["upvoteCount"] == 2


def test_only_an_approved_reply_takes_votes(wall, guest):
    assert refusal_of(guest.post(f"/api/responses/{wall.submit()}/upvote")) == (400, "RESPONSE_NOT_APPROVED")
    for method in ["POST", "DELETE"]:
        assert refusal_of(guest.send(method, "/api/responses/unknown/upvote")) == (404, "RESPONSE_NOT_FOUND")


def test_twenty_parallel_votes_from_one_address_give_one(transactional_db, wall):
    answers = at_once([partial(Api().post, f"/api/responses/{wall.approved()}/upvote")] * 20)

    assert [body_of(answer)["success"] for answer in answers].count(True) == 1
    assert (wall.public()[0]["upvoteCount"], Vote.objects.count()) == (1, 1)


def test_votes_added_and_removed_in_parallel_still_add_up(transactional_db, wall):
    path = f"/api/responses/{wall.approved()}/upvote"
    calls = [
        partial(Api().send, method, path, address=f"192.0.2.{n}") for n in range(4) for method in ["POST", "DELETE"] * 3
    ]

    assert statuses(at_once(calls)) == {200: 24}
    assert wall.public()[0]["upvoteCount"] == Vote.objects.count()
    verify()


def test_no_query_count_grows_with_the_replies(wall, guest, user):
    pages = wall.moderator.pages

    def grow_and_count():
        guest.post(f"/api/responses/{wall.approved(client=user)}/upvote")
        Wall(wall.moderator).submit(**ASKED)
        calls = [
            partial(guest.get, path) for path in [f"{wall.path}/responses", f"{wall.path}/response-stats", wall.page]
        ]
        calls += [partial(wall.moderator.get, path) for path in ["/api/responses", "/api/campaigns"]]
        calls += [
            partial(pages.get, f"/admin/{path}")
            for path in ["", "responsewall/reply/", "responsewall/campaign/", "outbox/mail/"]
        ]
        return [len(statements(call)) for call in calls]

    few, _, many = (grow_and_count() for _ in range(3))
    assert few == many
