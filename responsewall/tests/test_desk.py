"""What moderators do, through the API and in the admin."""

import pytest

from responsewall.models import Campaign, Reply, Vote
from responsewall.tests.kit import ASKED, Wall
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import body_of
from tools import markup

REPLIES = "/admin/responsewall/reply/"
QUEUE = f"{REPLIES}?status__exact=PENDING"


def listed(pages, path):
    """Each row's id, with the status that the page showed for it."""
    seen = markup.values(pages.get(path).text, "[name^=seen-]")
    return {name.removeprefix("seen-"): status for name, status in seen.items()}


def act(pages, action, seen):
    fields = {"action": action, "_selected_action": list(seen), **{f"seen-{pk}": status for pk, status in seen.items()}}
    return pages.post(REPLIES, fields, follow=True).text


@pytest.mark.parametrize(
    ("role", "status"), [(None, 403), ("CREATOR", 403), ("ADMIN", 403), ("MAP_ADMIN", 200), ("SUPER_ADMIN", 200)]
)
def test_only_the_walls_roles_moderate(wall, guest, account, role, status):
    caller, path = account(*filter(None, [role])), f"/api/responses/{wall.submit(**ASKED)}"
    calls = [
        *(("GET", each) for each in ["/api/responses", "/api/campaigns", wall.path]),
        *(("PATCH", each) for each in [f"{path}/status", wall.path]),
        *(("POST", each) for each in [f"{path}/resend-verification", "/api/campaigns"]),
        *(("DELETE", each) for each in [path, wall.path]),
    ]
    body = {"title": "T", "status": "APPROVED"}

    assert {guest.send(*call, body).status_code for call in calls} == {401}
    assert [caller.send(*call, body).status_code == 403 for call in calls] == [status == 403] * len(calls)
    assert (caller.pages.get(REPLIES).status_code == 200) is (status == 200)


def test_the_list_is_filtered_and_searched_in_any_letter_case_and_script(wall, moderator):
    other = Wall(moderator)
    name, text = wall.approved(representativeName="Ünusual"), wall.submit(responseText="ЖЕНЩИНА, 100% Straße")
    submitter = other.submit(submittedByName="Σοφός")

    def found(query):
        return [reply["id"] for reply in wall.desk(query)]

    assert found("?search=ünusual") == found("?status=APPROVED") == [name]
    assert found("?search=женщина") == found("?search=%25") == found("?search=STRASSE") == [text]
    assert found("?search=ΣΟΦΌΣ") == found(f"?campaignId={other.campaign['id']}") == [submitter]
    assert found("?search=_") == found("?campaignId=unknown") == []
    assert list(listed(moderator.pages, f"{REPLIES}?q=ünusual")) == [name]
    assert list(listed(moderator.pages, f"{REPLIES}?campaign={other.campaign['id']}")) == [submitter]


def test_a_status_is_required_and_can_be_made_conditional(wall):
    path = f"/api/responses/{wall.approved()}/status"
    bodies = [{}, {"status": "DELETED"}, {"status": "REJECTED", "expectedStatus": "PENDING"}, {"status": "REJECTED"}]

    assert [wall.moderator.patch(path, body).status_code for body in bodies] == [400, 400, 409, 200]
    assert wall.moderator.patch("/api/responses/unknown/status", bodies[-1]).status_code == 404


def test_deleting_takes_the_votes_and_the_unsent_mail_along(wall, guest):
    path = f"/api/responses/{wall.approved(**ASKED)}"
    guest.post(f"{path}/upvote")
    deleted = wall.moderator.delete(path)

    assert (deleted.status_code, deleted.content, Vote.objects.count(), delivered()) == (204, b"", 0, [])
    assert wall.moderator.delete(path).status_code == 404


def test_campaigns_are_made_changed_and_deleted_by_slug(moderator):
    made = body_of(moderator.post("/api/campaigns", {"title": "Água limpa"}), 201)
    defaults = {"description": "", "status": "DRAFT", "showResponseWall": True, "trustedDomains": []}
    assert made == {"id": made["id"], "title": "Água limpa", "slug": "agua-limpa", **defaults}

    twin = Wall(moderator, title="Água limpa")
    twin.submit(**ASKED)
    assert twin.campaign["slug"] == "agua-limpa-2"
    assert moderator.post("/api/campaigns", {"title": "T", "slug": "agua-limpa"}).status_code == 409
    assert moderator.patch(twin.path, {"slug": "agua-limpa"}).status_code == 409
    assert moderator.patch(twin.path, {"trustedDomains": ["https://example.org"]}).status_code == 400
    assert moderator.delete(twin.path).status_code == 204
    changed = body_of(moderator.patch("/api/campaigns/agua-limpa", {"trustedDomains": ["Câmara.example"]}))
    assert (
        body_of(moderator.get("/api/campaigns")) == [changed] == [{**made, "trustedDomains": ["xn--cmara-3qa.example"]}]
    )
    assert (Reply.objects.count(), delivered()) == (0, [])


def test_a_campaign_is_made_and_changed_in_the_admin(moderator):
    form = {"title": "Clean air", "status": "ACTIVE", "show_wall": "on", "trusted_domains": "a.example\r\nB.example"}
    moderator.pages.post("/admin/responsewall/campaign/add/", form)
    path = f"/admin/responsewall/campaign/{Campaign.objects.get().pk}/change/"

    assert "is not a domain" in moderator.pages.post(path, {**form, "slug": "clean-air", "trusted_domains": "no!"}).text
    assert "valid “slug”" in moderator.pages.post(path, {**form, "slug": "not a slug"}).text
    moderator.pages.post(path, {**form, "slug": "air"})
    assert list(Campaign.objects.values_list("slug", "trusted_domains")) == [("air", ["a.example", "b.example"])]


def test_the_dashboard_shows_each_user_their_own_queues_and_the_queue_is_oldest_first(wall, creator):
    waiting = [wall.submit() for _ in range(3)]
    approved, pages = wall.approved(), wall.moderator.pages

    assert "<strong>3</strong> replies to moderate" in pages.get("/admin/").text
    assert "replies to moderate" not in creator.pages.get("/admin/").text
    assert list(listed(pages, QUEUE)) == waiting
    assert list(listed(pages, REPLIES)) == [approved, *reversed(waiting)]


def test_approve_and_next_walks_the_queue(wall):
    passed_over, second, third = (wall.submit() for _ in range(3))
    pages = wall.moderator.pages

    went_to = [
        pages.post(f"{REPLIES}{each}/approve_and_next/", {"seen": "PENDING"}).url
        for each in (second, third, passed_over)
    ]
    assert went_to == [f"{REPLIES}{third}/change/", f"{REPLIES}{passed_over}/change/", QUEUE]
    assert len(wall.public()) == 3


def test_a_moderator_does_not_overwrite_a_decision_that_they_have_not_seen(wall, account):
    contested, plain = wall.submit(), wall.submit()
    slower = account("MAP_ADMIN").pages
    seen = listed(slower, QUEUE)
    wall.moderate(contested, "REJECTED")

    single = slower.post(f"{REPLIES}{contested}/approve/", {"seen": "PENDING"}, follow=True).text
    many = act(slower, "approve_selected", seen)
    assert "Somebody else has made it rejected" in single
    assert ("Approved: 1." in many, "Left alone: 1." in many) == (True, True)
    assert [wall.state(each)[0] for each in (contested, plain)] == ["REJECTED", "APPROVED"]
    act(slower, "reject_selected", listed(slower, REPLIES))
    assert wall.public() == []


def test_many_are_resent_at_once_and_one_is_deleted(wall):
    wall.submit(representativeEmail="a@example.org")
    without, pages = wall.submit(), wall.moderator.pages

    assert "Left alone: 1. No representative email on record" in act(pages, "resend_selected", listed(pages, QUEUE))
    assert len(delivered()) == 1
    pages.post(f"{REPLIES}{without}/delete/", {"post": "yes"})
    assert Reply.objects.count() == 1


def test_a_repeated_text_is_marked_and_a_reply_shows_its_history(wall):
    first, repeat = wall.approved(responseText="Não  sei."), wall.submit(responseText="NÃO sei.")
    wall.submit(responseText="Something else.")
    pages = wall.moderator.pages

    assert len(markup.select(pages.get(REPLIES).text, ".badge-repeat")) == 1
    assert f"{first}/change/" in pages.get(f"{REPLIES}{repeat}/change/").text
    assert "before: PENDING" in pages.get(f"{REPLIES}{first}/change/").text


def test_any_search_box_ignores_letter_case_in_any_script(moderator):
    Wall(moderator, title="Ünusual Женщина 100%")
    found = [
        "Ünusual Ж" in moderator.pages.get(f"/admin/responsewall/campaign/?q={q}").text
        for q in ["женщина", "üN", "0%25", "_"]
    ]
    assert found == [True, True, True, False]
