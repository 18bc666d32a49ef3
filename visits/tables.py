from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from survey_platform.accounts.models import User
from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.tables.kinds import Export, ExportColumn, datetime_column
from visits import selectors
from visits.api.serializers import VisitFilters
from visits.models import Visit
from visits.responses import VISITS


class Visits(Export):
    """The visits of one `interview` as a file, for its creator or an admin."""

    name, app, kind = VISITS.export_name, "visits", VISITS
    filters = VisitFilters
    own = [
        ExportColumn("id", "The visit's id"),
        ExportColumn("status", "in_progress, completed or cancelled"),
        ExportColumn("version", "The version that it took", VISITS.version_number),
        datetime_column("started_at", "When it was started"),
        datetime_column("acted_at", "Its last action"),
        ExportColumn("ending", "The ending that it reached"),
        ExportColumn("language", "The language that it was taken in"),
        ExportColumn("user_id", "The account, unless it was a guest's"),
        datetime_column("reviewed_at", "When it was reviewed"),
        ExportColumn("review_note", "The reviewer's note", "note"),
    ]

    def rows(self) -> QuerySet[Visit]:
        return Visit.objects.order_by("started_at", "pk")

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        if not query.get("interview"):
            raise Invalid(Fault("interview", "Give the interview's slug.", "required"))
        interview = selectors.managed_interview(user, query["interview"])
        return interview.visits.all(), interview
