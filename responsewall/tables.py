from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from responsewall import selectors
from responsewall.api.serializers import ReplyFilters
from responsewall.models import Reply
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.tables.kinds import Export, ExportColumn, datetime_column


class Replies(Export):
    """Every reply as a file, with its e-mail addresses. It takes the same filters as the moderators' list."""

    name, app, filters = "wall-replies", "responsewall", ReplyFilters
    own = [
        ExportColumn("id", "The reply's id"),
        ExportColumn("status", "PENDING, APPROVED or REJECTED"),
        datetime_column("created_at", "When it was submitted"),
        ExportColumn("campaign", "The campaign's slug", "campaign.slug"),
        ExportColumn("representative_name", "Who replied"),
        ExportColumn("representative_title", "Their title"),
        ExportColumn("representative_email", "Their address"),
        ExportColumn("level", "Their level of government"),
        ExportColumn("medium", "How the reply came"),
        ExportColumn("text", "The reply"),
        ExportColumn("comment", "The submitter's comment"),
        ExportColumn("screenshot_url", "A link to a picture of it"),
        ExportColumn("is_verified", "Whether the representative confirmed it"),
        datetime_column("verified_at", "When they did"),
        ExportColumn("upvotes", "Its votes", "upvote_count"),
        ExportColumn("submitter_name", "Who submitted it"),
        ExportColumn("submitter_email", "Their address"),
        ExportColumn("submitter_id", "Their account"),
        ExportColumn("is_anonymous", "Whether their name is hidden from the public"),
    ]

    def rows(self) -> QuerySet[Reply]:
        return Reply.objects.defer("search_text").prefetch_related("campaign").order_by(*selectors.OLDEST_FIRST)

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        require(user, selectors.MODERATE)
        return Reply.objects.all(), None
