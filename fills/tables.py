from collections.abc import Mapping
from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from fills import selectors
from fills.api.serializers import FillFilters
from fills.models import Fill, Movement
from fills.states import Kind
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.api import filters
from survey_platform.tables.kinds import Export, ExportColumn, datetime_column


class Fills(Export):
    """The fills of the caller's listings as a file; for an admin, everyone's."""

    name, app, filters = "fills", "fills", FillFilters
    own = [
        ExportColumn("id", "The fill's id"),
        ExportColumn("status", "pending, approved or rejected"),
        datetime_column("created_at", "When it was handed in"),
        datetime_column("reviewed_at", "When it was reviewed"),
        ExportColumn("survey_id", "The listing's id", "listing_id"),
        ExportColumn("survey", "The listing's title", "listing.title"),
        ExportColumn("nickname", "The filler", "filler_name"),
        ExportColumn("duration_seconds", "How long it took"),
        ExportColumn("points_awarded", "What it was paid"),
        ExportColumn("reason", "The reviewer's reason"),
        ExportColumn(
            "appeal_status",
            "Its appeal, if it has one",
            lambda fill: fill.appeal.status if hasattr(fill, "appeal") else None,
        ),
        ExportColumn("response_number", "The response to a hosted survey that backs it"),
    ]

    def rows(self) -> QuerySet[Fill]:
        return Fill.objects.select_related("listing", "filler", "appeal").order_by("created_at", "pk")

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        return selectors.managed_fills(user), None


class LedgerFilters(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(choices=Kind.choices)
    user_id = filters.Integer("payer_id")
    start = filters.Since("created_at")
    end = filters.Until("created_at")

    def filter_queryset(self, queryset: QuerySet[Movement]) -> QuerySet[Movement]:
        user_id = self.form.cleaned_data.pop("user_id")
        return super().filter_queryset(
            queryset if user_id is None else queryset.filter(Q(payer=user_id) | Q(payee=user_id))
        )


class Ledger(Export):
    """The whole ledger as a file, for an admin."""

    name, app, filters = "ledger", "fills", LedgerFilters
    own = [
        ExportColumn("id", "The entry's number"),
        datetime_column("created_at", "When it was made"),
        ExportColumn("kind", "What it was for"),
        ExportColumn("amount", "Points"),
        ExportColumn("source", "The kind of account that they left"),
        ExportColumn("payer_id", "The user who paid"),
        ExportColumn("destination", "The kind of account that they reached"),
        ExportColumn("payee_id", "The user who was paid"),
        ExportColumn("fill_id", "The fill"),
        ExportColumn("survey_id", "The listing", "listing_id"),
        ExportColumn("reason", "As the user sees it"),
    ]

    def rows(self) -> QuerySet[Movement]:
        return Movement.objects.order_by("pk")

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        require(user, "fills.view_movement")
        return self.rows(), None
