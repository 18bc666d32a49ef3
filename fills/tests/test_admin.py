import pytest
from django.core.management import CommandError

from fills.models import Appeal, Fill, Wallet
from fills.tests.kit import API, appeal, balances, error_of, fill, items, publish, review, try_fill
from survey_platform.tests.kit import body_of, verify
from tools import markup

FILLS = "/admin/fills/fill/"


@pytest.fixture
def appealed(publisher, filler, listing):
    fill_id = fill(filler, listing)
    review(publisher, fill_id, "rejected")
    body_of(appeal(filler, fill_id))
    return f"/admin/fills/appeal/{Appeal.objects.get().pk}"


def press(client, path, **fields):
    return client.pages.post(path, fields, follow=True).text


def test_only_the_filler_appeals_only_a_rejection_and_only_once(publisher, filler, listing):
    fill_id = fill(filler, listing)
    assert error_of(appeal(filler, fill_id)) == (422, "only a rejected fill can be appealed")
    review(publisher, fill_id, "rejected")

    assert error_of(appeal(publisher, fill_id)) == (403, "not fill owner")
    assert filler.post(f"{API}/fills/{fill_id}/appeal", {}).status_code == 422
    assert body_of(appeal(filler, fill_id))["appeal_status"] == "pending"
    assert error_of(appeal(filler, fill_id)) == (422, "already appealed")


def test_an_upheld_appeal_pays_once_leaves_the_review_and_uses_up_the_turn(appealed, admin, publisher, filler, listing):
    assert "<strong>1</strong> appeals to decide" in admin.pages.get("/admin/").text
    press(admin, f"{appealed}/uphold/", note="It was complete.")

    assert "already been decided" in press(admin, f"{appealed}/uphold/")
    assert (balances(publisher), balances(filler)) == ((70, 0), (130, 30))
    [record] = items(filler, "fills/me")
    assert (record["status"], record["appeal_status"], record["appeal_note"]) == (
        "rejected",
        "upheld",
        "It was complete.",
    )
    assert error_of(try_fill(filler, listing)) == (422, "already filled")
    verify()


def test_an_appeal_waits_while_the_publisher_cannot_pay_or_another_fill_stands(
    appealed, admin, publisher, filler, listing, account
):
    again = fill(filler, listing)
    assert "another fill of the listing" in press(admin, f"{appealed}/uphold/")
    review(publisher, again, "rejected")
    fill(account(), publish(publisher, reward_points=80))
    assert "cannot pay" in press(admin, f"{appealed}/uphold/")

    assert "is dismissed" in press(admin, f"{appealed}/dismiss/")
    assert balances(filler) == (100, 0)


def test_a_party_to_an_appeal_cannot_decide_it(appealed, publisher, filler, creator):
    assert creator.pages.post(f"{appealed}/uphold/").status_code == 403
    for party in (publisher, filler):
        party.user.groups.set(party.user.groups.model.objects.filter(name="SUPER_ADMIN"))
        party.user = type(party.user).objects.get(pk=party.user.pk)
        assert all("another admin must decide" in press(party, f"{appealed}/{verb}/") for verb in ["uphold", "dismiss"])
        assert "<strong>0</strong> appeals to decide" in party.pages.get("/admin/").text


def test_a_publisher_reviews_many_at_once_beside_the_median(publisher, account):
    listing = publish(publisher, reward_points=10)
    ids = [fill(account(), listing, seconds) for seconds in (20, 100, 200, 900, None)]
    fill(account(), publish(publisher, reward_points=0), 33)
    queue = publisher.pages.get(f"{FILLS}?waiting=yes").text

    assert markup.attributes(queue, "[name=_selected_action]", "value")[:5] == ids
    assert all(each in queue for each in ["20 s (median 2 min 30 s)", "Not given (median", "33 s (median 33 s)"])
    assert "@example.org" not in queue.replace(publisher.user.email, "")
    press(publisher, FILLS, action="reject_selected", _selected_action=ids[:2], reason="Too quick.")
    assert "Left alone: 1. record already reviewed" in press(
        publisher, FILLS, action="approve_selected", _selected_action=ids[1:4]
    )
    press(publisher, f"{FILLS}{ids[4]}/reject/", reason="No time given.")
    assert [(each.status, each.reason) for each in map(Fill.objects.in_bulk().get, ids)] == [
        *[("rejected", "Too quick.")] * 2,
        *[("approved", "")] * 2,
        ("rejected", "No time given."),
    ]


def test_an_admin_sees_every_fill_but_reviews_none_and_another_creator_sees_none(
    filler, listing, admin, creator, publisher
):
    path = f"{FILLS}{fill(filler, listing)}"

    assert ["/approve/" in each.pages.get(f"{path}/change/").text for each in (publisher, admin)] == [
        True,
        False,
    ]
    assert "Not survey owner" in press(admin, f"{path}/approve/")
    assert (creator.pages.post(f"{path}/approve/").status_code, "Sleep" in creator.pages.get(FILLS).text) == (
        404,
        False,
    )
    assert filler.user.email not in publisher.pages.get(f"{path}/history/").text


def test_an_admin_grants_and_takes_back_points_with_a_reason_once_for_a_double_click(admin, filler, creator):
    path = f"/admin/fills/wallet/{filler.user.pk}/adjust/"
    for _ in range(2):
        press(admin, path, amount=50, reason="A prize", key="one-page-one-key")
    press(admin, path, amount=-20, reason="A mistake")

    assert "do not have that many" in press(admin, path, amount=-131, reason="Too much")
    assert "required" in press(admin, path, amount=1)
    assert creator.pages.post(path, {"amount": 1, "reason": "Mine"}).status_code == 403
    assert [(each["delta"], each["reason"]) for each in items(filler, "points/logs")[:2]] == [
        (-20, "A mistake"),
        (50, "A prize"),
    ]
    assert balances(filler) == (130, 0)
    verify()


@pytest.mark.parametrize(
    ("model", "change", "found"),
    [
        (Wallet, {"points": 1}, 3),
        (Wallet, {"activity_points": 1}, 2),
        (Fill, {"status": "approved"}, 2),
        (Fill, {"points_awarded": 1}, 1),
    ],
)
def test_verify_finds_books_that_were_tampered_with(filler, listing, model, change, found):
    fill(filler, listing)
    model.objects.update(**change)

    with pytest.raises(CommandError, match=f"Differences found: {found}"):
        verify()
