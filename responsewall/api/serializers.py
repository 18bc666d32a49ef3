from typing import Any

import django_filters
from django.db.models import QuerySet
from rest_framework import serializers

from responsewall import selectors
from responsewall.models import Reply
from responsewall.states import CampaignStatus, Level, Medium, ReplyStatus, Sort
from survey_platform.api.paging import PageQuery, Pagination
from survey_platform.api.serializers import (
    Email,
    Flag,
    Input,
    Link,
    LongText,
    Output,
    PreciseTime,
    Slug,
    Success,
    Text,
    TextOrNull,
)


def _required_messages(what: str) -> dict[str, Any]:
    return dict.fromkeys(["required", "null", "blank"], f"{what} is required")


class ReplyBody(Input):
    representativeName = Text(
        source="representative_name", max_length=255, error_messages=_required_messages("Representative name")
    )
    representativeLevel = serializers.ChoiceField(Level.values, source="level")
    responseType = serializers.ChoiceField(Medium.values, source="medium")
    responseText = LongText(source="text", error_messages=_required_messages("Response text"))
    representativeTitle = Text(source="representative_title", max_length=255, default="")
    representativeEmail = Email(source="representative_email", default="")
    userComment = LongText(source="comment", default="")
    screenshotUrl = Link(source="screenshot_url", default="")
    submittedByName = Text(source="submitter_name", max_length=255, default="")
    submittedByEmail = Email(source="submitter_email", default="")
    isAnonymous = Flag(source="is_anonymous", default=False)
    sendVerification = Flag(source="send_verification", default=False)


class WallQuery(PageQuery):
    sort = serializers.ChoiceField(Sort.values, default="recent")
    level = serializers.ChoiceField(Level.values, default=None)


class StatusBody(Input):
    status = serializers.ChoiceField(ReplyStatus.values)
    expectedStatus = serializers.ChoiceField(ReplyStatus.values, source="seen_status", default=None)


class CampaignBody(Input):
    title = Text(max_length=255)
    slug = Slug(default="")
    description = LongText(default="")
    status = serializers.ChoiceField(CampaignStatus.values, default="DRAFT")
    showResponseWall = Flag(source="show_wall", default=True)
    trustedDomains = serializers.ListField(
        source="trusted_domains", child=Text(max_length=253), max_length=500, default=list
    )


class ReplyFilters(django_filters.FilterSet):
    status = django_filters.ChoiceFilter(choices=ReplyStatus.choices)
    campaignId = django_filters.CharFilter("campaign_id")
    search = django_filters.CharFilter(method="filter_text", help_text="In the names and the text, in any letter case.")

    def filter_text(self, replies: QuerySet[Reply], name: str, value: str) -> QuerySet[Reply]:
        return selectors.matching(replies, value)


class Submitted(Output):
    id = serializers.CharField()
    status = serializers.ChoiceField(ReplyStatus.values)
    verificationSent = serializers.SerializerMethodField()

    def get_verificationSent(self, reply: Reply) -> bool:
        return reply.token_sent_at is not None


class PublicReply(Output):
    id = serializers.CharField()
    representativeName = serializers.CharField(source="representative_name")
    representativeTitle = TextOrNull(source="representative_title")
    representativeLevel = serializers.ChoiceField(Level.values, source="level")
    responseType = serializers.ChoiceField(Medium.values, source="medium")
    responseText = serializers.CharField(source="text")
    userComment = TextOrNull(source="comment")
    screenshotUrl = serializers.CharField(source="screenshot_url", required=False)
    submittedByName = TextOrNull(source="public_name")
    isAnonymous = serializers.BooleanField(source="is_anonymous")
    isVerified = serializers.BooleanField(source="is_verified")
    verifiedAt = PreciseTime(source="verified_at", allow_null=True)
    upvoteCount = serializers.IntegerField(source="upvote_count")
    createdAt = PreciseTime(source="created_at")


class NamedCampaign(Output):
    id = serializers.CharField()
    title = serializers.CharField()
    slug = serializers.CharField()


class WholeCampaign(NamedCampaign):
    description = serializers.CharField()
    status = serializers.ChoiceField(CampaignStatus.values)
    showResponseWall = serializers.BooleanField(source="show_wall")
    trustedDomains = serializers.ListField(source="trusted_domains", child=serializers.CharField())


class WholeReply(PublicReply):
    representativeEmail = TextOrNull(source="representative_email")
    submittedByName = TextOrNull(source="submitter_name")
    submittedByEmail = TextOrNull(source="submitter_email")
    submittedByUserId = serializers.IntegerField(source="submitter_id", required=False)
    status = serializers.ChoiceField(ReplyStatus.values)
    verifiedBy = TextOrNull(source="verified_by")
    verificationDoubt = serializers.CharField(source="doubt", required=False)
    campaign = NamedCampaign()


class WallPage(Output):
    responses = PublicReply(source="items", many=True)
    pagination = Pagination(source="*")


class DeskPage(Output):
    responses = WholeReply(source="items", many=True)
    pagination = Pagination(source="*")


class WallStats(Output):
    total = serializers.IntegerField()
    verified = serializers.IntegerField()
    totalUpvotes = serializers.IntegerField(source="upvotes")
    byLevel = serializers.DictField(source="by_level", child=serializers.IntegerField())


class Upvoted(Success):
    alreadyUpvoted = serializers.BooleanField(required=False)
