import pytest
from django.core.management import CommandError

from responsewall.models import WallTotal
from survey_platform.privacy.services import erase_person
from survey_platform.tests.kit import body_of, verify


@pytest.fixture
def figures(wall, guest):
    def read():
        verify()
        stats = body_of(guest.get(f"{wall.path}/response-stats"))
        assert body_of(guest.get(f"{wall.path}/responses"))["pagination"]["total"] == stats["total"]
        return stats["total"], stats["verified"], stats["totalUpvotes"]

    return read


def test_the_totals_follow_a_reply_on_and_off_the_wall(wall, guest, user, figures):
    wall.approved(representativeLevel="FEDERAL")
    reply_id, verify_link, report_link = wall.asked()
    upvote = f"/api/responses/{reply_id}/upvote"
    steps = [
        (lambda: guest.get(verify_link), (2, 1, 0)),
        (lambda: [each.post(upvote) for each in (guest, user, user)], (2, 1, 2)),
        (lambda: wall.moderate(reply_id, "PENDING"), (1, 0, 0)),
        (lambda: user.delete(upvote), (1, 0, 0)),
        (lambda: wall.moderate(reply_id, "APPROVED"), (2, 1, 1)),
        (lambda: guest.get(report_link), (1, 0, 0)),
        (lambda: wall.moderate(reply_id, "APPROVED"), (2, 0, 1)),
        (lambda: wall.moderator.delete(f"/api/responses/{reply_id}"), (1, 0, 0)),
    ]
    for step, expected in steps:
        step()
        assert figures() == expected


def test_a_page_of_one_level_has_that_levels_total(wall, guest):
    for level in ["FEDERAL", "MUNICIPAL", "MUNICIPAL"]:
        wall.approved(representativeLevel=level)
    assert body_of(guest.get(f"{wall.path}/responses?level=MUNICIPAL&limit=1"))["pagination"]["total"] == 2


def test_erasing_a_person_takes_their_votes_and_replies_out(wall, user, superuser, figures):
    for reply_id in (wall.approved(), wall.approved(representativeEmail=user.user.email)):
        user.post(f"/api/responses/{reply_id}/upvote")
    erase_person(actor=superuser.user, who=user.user.email)
    assert figures() == (1, 0, 0)


@pytest.mark.parametrize("name", ["replies", "verified", "upvotes"])
def test_verify_finds_a_wrong_total(wall, name):
    WallTotal.objects.filter(level="FEDERAL").update(**{name: 1})
    with pytest.raises(CommandError, match="Differences found: 1"):
        verify()
