from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from responsewall import selectors
from responsewall.api.serializers import ReplyFilters
from responsewall.models import Reply
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.tables.kinds import Export, Own, moment


class Replies(Export):
    """Every reply as a file, with its e-mail addresses, and the filters of the moderators' list."""

    name, app, filters = "wall-replies", "responsewall", ReplyFilters
    own = [
        Own("id", "The reply's id"),
        Own("status", "PENDING, APPROVED or REJECTED"),
        moment("created_at", "When it was submitted"),
        Own("campaign", "The campaign's slug", "campaign.slug"),
        Own("representative_name", "Who replied"),
        Own("representative_title", "Their title"),
        Own("representative_email", "Their address"),
        Own("level", "Their level of government"),
        Own("medium", "How the reply came"),
        Own("text", "The reply"),
        Own("comment", "The submitter's comment"),
        Own("screenshot_url", "A link to a picture of it"),
        Own("is_verified", "Whether the representative confirmed it"),
        moment("verified_at", "When they did"),
        Own("upvotes", "Its votes", "upvote_count"),
        Own("submitter_name", "Who submitted it"),
        Own("submitter_email", "Their address"),
        Own("submitter_id", "Their account"),
        Own("is_anonymous", "Whether their name is hidden from the public"),
    ]

    def rows(self) -> QuerySet[Reply]:
        return Reply.objects.defer("search_text").prefetch_related("campaign").order_by(*selectors.OLDEST_FIRST)

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        require(user, selectors.MODERATE)
        return Reply.objects.all(), None
