"""A wall's page, and votes on it."""

from django.db import transaction

from responsewall.models import Reply, Vote
from responsewall.services import campaigns, replies, votes
from responsewall.states import CampaignStatus, Level, Medium, ReplyStatus
from survey_platform.accounts.models import User
from tools.bench.works.base import SCATTERED, Request, Work, new_users
from tools.seeding import copy


class WallPage(Work):
    name, marker, target = "A wall page of 20 replies", '"upvoteCount"', 0.25

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        """One campaign, whose replies have a vote each."""
        self.campaign = campaign = campaigns.create_campaign(actor=owner, title="Wall", status=CampaignStatus.ACTIVE)
        for level in Level.values:
            reply = replies.submit_reply(
                actor=None,
                slug=campaign.slug,
                address="192.0.2.1",
                representative_name="Councillor for Riverside",
                level=level,
                medium=Medium.EMAIL,
                text="I share your concern, and will raise it at the next meeting. " * 4,
                submitter_name="A parent",
            )
            replies.moderate_reply(actor=owner, reply_id=reply.pk, status=ReplyStatus.APPROVED)
            votes.add_vote(actor=None, reply_id=reply.pk, address="192.0.2.1")
        each = max(rows // len(Level), 1)
        copy(campaign.replies.all(), each - 1, id=SCATTERED, text_digest=SCATTERED)
        copy(Vote.objects.filter(reply__campaign=campaign), each - 1, reply_id="MD5(reply_id || n)")
        campaign.totals.update(replies=each, upvotes=each)

    def requests(self, count: int) -> list[Request]:
        return [Request("GET", f"/api/campaigns/{self.campaign.slug}/responses")]


class Upvote(Work):
    name, marker, is_once = "An upvote", '"success":true', True

    def __init__(self, wall: WallPage) -> None:
        self.replies = Reply.objects.filter(campaign=wall.campaign).order_by("pk").values_list("pk", flat=True)

    def requests(self, count: int) -> list[Request]:
        keys = list(self.replies[:count])
        voters = new_users(-(-count // len(keys))).values()
        return [Request.of("POST", f"/api/responses/{key}/upvote", token=token) for token in voters for key in keys]

    def stored(self) -> int:
        return Vote.objects.exclude(user=None).count()
