"""Workloads that read a wall's page and vote on its replies."""

from django.db import transaction

from responsewall.models import Reply, Vote
from responsewall.services import campaigns, replies, votes
from responsewall.states import CampaignStatus, Level, Medium, ReplyStatus
from survey_platform.accounts.models import User
from tools.bench.works.base import HASHED_ID, Request, Work, create_users
from tools.seeding import copy_rows


class WallPage(Work):
    name, marker, target = "A wall page of 20 replies", '"upvoteCount"', 0.25

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        """Seed one campaign, whose replies have one vote each."""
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
        per_level = max(rows // len(Level), 1)
        copy_rows(campaign.replies.all(), per_level - 1, id=HASHED_ID, text_digest=HASHED_ID)
        copy_rows(Vote.objects.filter(reply__campaign=campaign), per_level - 1, reply_id="MD5(reply_id || n)")
        campaign.totals.update(replies=per_level, upvotes=per_level)

    def requests(self, count: int) -> list[Request]:
        return [Request("GET", f"/api/campaigns/{self.campaign.slug}/responses")]


class Upvote(Work):
    name, marker, is_single_use = "An upvote", '"success":true', True

    def __init__(self, wall: WallPage) -> None:
        self.replies = Reply.objects.filter(campaign=wall.campaign).order_by("pk").values_list("pk", flat=True)

    def requests(self, count: int) -> list[Request]:
        keys = list(self.replies[:count])
        voters = create_users(-(-count // len(keys))).values()
        return [Request.of("POST", f"/api/responses/{key}/upvote", token=token) for token in voters for key in keys]

    def stored(self) -> int:
        return Vote.objects.exclude(user=None).count()
