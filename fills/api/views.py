from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from fills import hosting, rules, selectors
from fills.api import serializers as wire
from fills.api.users import tagged
from fills.services import appeals, fills, listings
from fills.states import ListingStatus
from survey_platform.accounts.api.viewsets import Routes
from survey_platform.api import idempotency
from survey_platform.api.openapi import parameters_of

_FILL_QUERY: list[Any] = [wire.PageQuery, *parameters_of(wire.FillFilters)]


@tagged
class ListingRoutes(Routes):
    @extend_schema(
        parameters=[wire.PageQuery, *parameters_of(wire.ListingFilters)], responses=wire.page_of(wire.Listing)
    )
    def list(self, request: Request) -> Response:
        """Listings, newest first."""
        page = self.page(self.filtered(selectors.offered_listings(self.user), wire.ListingFilters), wire.PageQuery)
        return Response(wire.page_of(wire.Listing)(page, context={"user": self.user}).data)

    @extend_schema(request=wire.ListingBody, responses={200: wire.ListingState})
    def create(self, request: Request) -> Response:
        """Publish a listing."""
        listing = listings.publish_listing(actor=self.user, **self.body(wire.ListingBody))
        return Response({"id": listing.pk, "status": ListingStatus.ACTIVE})

    @extend_schema(responses=wire.Listing)
    def retrieve(self, request: Request, listing_id: str) -> Response:
        """One listing."""
        listing = selectors.listing_with(listing_id, with_status=True)
        return Response(wire.Listing(listing, context={"user": self.user}).data)

    @extend_schema(request=None, responses=wire.ListingState)
    def close(self, request: Request, listing_id: str) -> Response:
        """Close a listing, so that it accepts no more fills."""
        listings.close_listing(actor=self.user, listing_id=listing_id)
        return Response({"id": listing_id, "status": ListingStatus.CLOSED})


@tagged
class FillRoutes(Routes):
    @extend_schema(request=wire.FillBody, responses=wire.FillState, parameters=[idempotency.PARAMETER])
    def submit(self, request: Request, listing_id: str) -> Response:
        """Submit a fill: the caller's claim to have completed the listing's survey."""
        body = self.body(wire.FillBody)

        def submit_fill() -> Response:
            return Response(wire.FillState(fills.submit_fill(actor=self.user, listing_id=listing_id, **body)).data)

        return idempotency.once(request, submit_fill)

    @extend_schema(parameters=_FILL_QUERY, responses=wire.page_of(wire.OwnFill))
    def own(self, request: Request) -> Response:
        """The caller's fills, newest first."""
        page = self.page(self.filtered(selectors.own_fills(self.user), wire.FillFilters), wire.PageQuery)
        return Response(wire.page_of(wire.OwnFill)(page).data)

    @extend_schema(parameters=_FILL_QUERY, responses=wire.page_of(wire.ReceivedFill))
    def received(self, request: Request) -> Response:
        """The fills of the caller's listings, newest first."""
        page = self.page(self.filtered(selectors.received_fills(self.user), wire.FillFilters), wire.PageQuery)
        context = {"answers": hosting.answers_by_fill(page.items)}
        return Response(wire.page_of(wire.ReceivedFill)(page, context=context).data)

    @extend_schema(request=wire.ReviewBody, responses=wire.FillState)
    def review(self, request: Request, fill_id: str) -> Response:
        """Approve or reject a fill of one's own listing."""
        status = rules.clean_review_status(dict(request.data).get("status"))
        reason = self.body(wire.ReviewBody)["reason"]
        fill = fills.review_fill(actor=self.user, fill_id=fill_id, status=status, reason=reason)
        return Response(wire.FillState(fill).data)

    @extend_schema(request=wire.AppealBody, responses=wire.OwnFill)
    def appeal(self, request: Request, fill_id: str) -> Response:
        """Appeal to an admin against the rejection of a fill."""
        appeal = appeals.appeal_fill(actor=self.user, fill_id=fill_id, **self.body(wire.AppealBody))
        return Response(wire.OwnFill(appeal.fill).data)
