from functools import cache
from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fills import rules
from fills.states import AppealStatus, FillStatus, ListingStatus
from survey_platform.accounts.api.serializers import Registration
from survey_platform.api import filters
from survey_platform.api.paging import PageSize
from survey_platform.api.serializers import (
    Count,
    EndTime,
    Input,
    Link,
    LongText,
    Number,
    Output,
    Text,
    TextOrNull,
    Time,
)


class NicknamedRegistration(Registration):
    name = None  # type: ignore[assignment]
    nickname = Text(source="name", max_length=150)


class ProfileBody(Input):
    nickname = Text(source="name", max_length=150)


class ListingBody(Input):
    title = Text(max_length=255)
    link = Link(default="")
    hosted_survey_id = Count(max_value=2**63 - 1, default=None)
    reward_points = Count(min_value=0)
    description = LongText(default="")
    estimated_minutes = Count(default=None)
    deadline = EndTime(default=None)


@extend_schema_field(float)
class Unchecked(serializers.JSONField):
    """Accepts any JSON value. The service validates it, so that errors come in the order that the contract gives."""


class FillBody(Input):
    duration_seconds = Unchecked(default=None)


class ReviewBody(Input):
    status = serializers.ChoiceField([FillStatus.APPROVED.value, FillStatus.REJECTED.value])
    reason = LongText(default="")


class AppealBody(Input):
    reason = LongText()


class PageQuery(Input):
    page = serializers.IntegerField(min_value=1, default=1)
    page_size = PageSize(default=20)


class ListingFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=ListingStatus.choices)
    min_points = filters.Integer("reward_points", "gte")
    max_minutes = filters.Integer("estimated_minutes", "lte")
    mine = django_filters.ChoiceFilter(
        choices=[("true", "true")], method="only_own", help_text="Only the caller's own."
    )

    def only_own(self, listings: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return listings.filter(publisher=self.request.user)  # type: ignore[union-attr]


class FillFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=FillStatus.choices)
    survey_id = django_filters.CharFilter("listing_id")


class LogFilters(django_filters.FilterSet):
    type = django_filters.ChoiceFilter(choices=[("earn", "earn"), ("spend", "spend")], method="filter_type")

    def filter_type(self, entries: QuerySet[Any], name: str, value: str) -> QuerySet[Any]:
        return entries.filter(delta__gte=0) if value == "earn" else entries.filter(delta__lt=0)


class Nicknamed(Output):
    id = serializers.IntegerField()
    nickname = serializers.CharField(source="name")


class Session(Output):
    access_token = serializers.CharField(source="access")
    expires_in = serializers.IntegerField()
    user = Nicknamed()


class Profile(Output):
    id = serializers.IntegerField(source="user_id")
    nickname = serializers.CharField(source="user.name")
    points = serializers.IntegerField()
    activity_points = serializers.IntegerField()


class ListingState(Output):
    id = serializers.CharField()
    status = serializers.ChoiceField(ListingStatus.values)


class Listing(ListingState):
    title = serializers.CharField()
    description = serializers.CharField()
    link = TextOrNull()
    hosted_survey_id = serializers.IntegerField(allow_null=True)
    collector_token = serializers.CharField(allow_null=True)
    reward_points = serializers.IntegerField()
    estimated_minutes = serializers.IntegerField(allow_null=True)
    deadline = Time(allow_null=True)
    created_at = Time()
    publisher = Nicknamed()
    status_reason = serializers.SerializerMethodField(help_text="For its publisher: why it is paused.")

    def get_status_reason(self, listing: Any) -> str | None:
        if listing.status != ListingStatus.PAUSED or listing.publisher_id != self.context["user"].pk:
            return None
        return rules.why_paused(reward=listing.reward_points, points=listing.publisher_points)


class FillState(Output):
    id = serializers.CharField()
    status = serializers.ChoiceField(FillStatus.values)
    points_awarded = serializers.IntegerField()


class OwnFill(Output):
    id = serializers.CharField()
    survey_id = serializers.CharField(source="listing_id")
    status = serializers.ChoiceField(FillStatus.values)
    created_at = Time()
    reason = serializers.CharField(required=False)
    appeal_status = serializers.ChoiceField(AppealStatus.values, source="appeal.status", required=False)
    appeal_note = serializers.CharField(source="appeal.note", required=False)


class HostedAnswer(Output):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    value = serializers.JSONField()
    text = serializers.CharField()


class HostedFlag(Output):
    kind = serializers.CharField()
    reason = serializers.CharField()


class ReceivedFill(OwnFill):
    nickname = serializers.CharField(source="filler.name")
    duration_seconds = Number(allow_null=True)
    answers = serializers.SerializerMethodField(help_text="Those of a hosted survey.")
    flags = serializers.SerializerMethodField(help_text="Why its response to a hosted survey looks careless.")

    @extend_schema_field(HostedAnswer(many=True, allow_null=True))
    def get_answers(self, fill: Any) -> list[dict[str, Any]] | None:
        hosted = self.context["answers"].get(fill.pk)
        return hosted.rows if hosted else None

    @extend_schema_field(HostedFlag(many=True))
    def get_flags(self, fill: Any) -> Any:
        hosted = self.context["answers"].get(fill.pk)
        return HostedFlag(hosted.flags if hosted else [], many=True).data


class LogEntry(Output):
    id = serializers.IntegerField()
    delta = serializers.IntegerField()
    reason = serializers.CharField()
    created_at = Time()
    related_id = serializers.CharField(source="fill_id", allow_null=True)
    related_type = serializers.SerializerMethodField()

    def get_related_type(self, entry: Any) -> str | None:
        return "fill" if entry.fill_id else None


class _Page(Output):
    page = serializers.IntegerField(source="number")
    page_size = serializers.IntegerField(source="size")
    total = serializers.IntegerField()


@cache
def page_of(serializer: type[Output]) -> type[Output]:
    return type(f"{serializer.__name__}Page", (_Page,), {"items": serializer(many=True)})


class LogPage(_Page):
    items = LogEntry(many=True)
    user = serializers.SerializerMethodField()

    @extend_schema_field(Profile)
    def get_user(self, page: object) -> dict[str, Any]:
        return dict(Profile(self.context["wallet"]).data)
