from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from responsewall import selectors
from responsewall.api import serializers as wire
from responsewall.services import campaigns, replies, verification, votes
from survey_platform.accounts.api.viewsets import GuestRoutes, Routes
from survey_platform.api import idempotency
from survey_platform.api.openapi import parameters_of
from survey_platform.api.paging import PageQuery
from survey_platform.api.serializers import Success

tagged = extend_schema(tags=["Response wall"])


@tagged
class WallRoutes(GuestRoutes):
    @extend_schema(parameters=[wire.WallQuery], responses=wire.WallPage)
    def list(self, request: Request, slug: str) -> Response:
        """A campaign's approved replies."""
        campaign, query = selectors.public_campaign(slug), self.query(wire.WallQuery)
        return Response(wire.WallPage(selectors.wall_page(campaign, selectors.wall_stats(campaign), **query)).data)

    @extend_schema(responses=wire.WallStats)
    def stats(self, request: Request, slug: str) -> Response:
        """Counts of a campaign's approved replies and their upvotes."""
        return Response(wire.WallStats(selectors.wall_stats(selectors.public_campaign(slug))).data)

    @extend_schema(request=wire.ReplyBody, responses={201: wire.Submitted}, parameters=[idempotency.PARAMETER])
    def create(self, request: Request, slug: str) -> Response:
        """Submit a representative's reply."""
        body = self.body(wire.ReplyBody)

        def submit_reply() -> Response:
            reply = replies.submit_reply(actor=self.caller, slug=slug, address=self.address, **body)
            return Response(wire.Submitted(reply).data, 201)

        return idempotency.once(request, submit_reply, admit=lambda: replies.admit_reply(address=self.address, **body))

    @extend_schema(request=None, responses=wire.Upvoted)
    def upvote(self, request: Request, reply_id: str) -> Response:
        """Upvote a reply. Each user, and each guest's IP address, has one vote."""
        self.limit_guests()
        is_new = votes.add_vote(actor=self.caller, reply_id=reply_id, address=self.address)
        return Response({"success": True} if is_new else {"success": False, "alreadyUpvoted": True})

    @extend_schema(responses={200: Success})
    def remove_upvote(self, request: Request, reply_id: str) -> Response:
        """Remove the caller's upvote."""
        return Response({"success": votes.remove_vote(actor=self.caller, reply_id=reply_id, address=self.address)})


@tagged
class DeskRoutes(Routes):
    needs = selectors.MODERATE

    @extend_schema(parameters=[PageQuery, *parameters_of(wire.ReplyFilters)], responses=wire.DeskPage)
    def list(self, request: Request) -> Response:
        """Every reply, newest first, with its e-mail addresses."""
        return Response(wire.DeskPage(self.page(self.filtered(selectors.all_replies(), wire.ReplyFilters))).data)

    @extend_schema(request=wire.StatusBody, responses=wire.WholeReply)
    def moderate(self, request: Request, reply_id: str) -> Response:
        """Approve or reject a reply, or put it back in the queue."""
        body = self.body(wire.StatusBody, partial=False)
        return Response(wire.WholeReply(replies.moderate_reply(actor=self.user, reply_id=reply_id, **body)).data)

    @extend_schema(request=None, responses=Success)
    def resend(self, request: Request, reply_id: str) -> Response:
        """Mail the representative new links. The old ones stop working."""
        verification.resend_links(actor=self.user, reply_id=reply_id)
        return Response({"success": True})

    @extend_schema(responses={204: None})
    def destroy(self, request: Request, reply_id: str) -> Response:
        """Delete a reply and its votes."""
        replies.delete_reply(actor=self.user, reply_id=reply_id)
        return Response(status=204)


@extend_schema(tags=["Campaigns"])
class CampaignRoutes(Routes):
    needs = selectors.MODERATE

    @extend_schema(responses=wire.WholeCampaign(many=True))
    def list(self, request: Request) -> Response:
        """Every campaign, newest first."""
        return Response(wire.WholeCampaign(selectors.all_campaigns(), many=True).data)

    @extend_schema(request=wire.CampaignBody, responses={201: wire.WholeCampaign})
    def create(self, request: Request) -> Response:
        """Create a campaign."""
        campaign = campaigns.create_campaign(actor=self.user, **self.body(wire.CampaignBody))
        return Response(wire.WholeCampaign(campaign).data, 201)

    @extend_schema(responses=wire.WholeCampaign)
    def retrieve(self, request: Request, slug: str) -> Response:
        """One campaign."""
        return Response(wire.WholeCampaign(selectors.campaign_at(slug)).data)

    @extend_schema(request=wire.CampaignBody, responses=wire.WholeCampaign)
    def partial_update(self, request: Request, slug: str) -> Response:
        """Change a campaign."""
        campaign = campaigns.update_campaign(actor=self.user, campaign_slug=slug, **self.body(wire.CampaignBody))
        return Response(wire.WholeCampaign(campaign).data)

    @extend_schema(responses={204: None})
    def destroy(self, request: Request, slug: str) -> Response:
        """Delete a campaign with all its replies."""
        campaigns.delete_campaign(actor=self.user, campaign_slug=slug)
        return Response(status=204)
