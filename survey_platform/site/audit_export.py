import json
from collections.abc import Mapping
from typing import Any

import django_filters
from django.db.models import QuerySet

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.api import filters
from survey_platform.audit import selectors
from survey_platform.audit.models import Event
from survey_platform.tables.kinds import Export, ExportColumn, datetime_column


class EventFilters(django_filters.FilterSet):
    action = django_filters.CharFilter(lookup_expr="startswith", help_text="An action or its start, like `fills.`.")
    subjectId = django_filters.CharFilter("subject_id")
    start = filters.Since("at")
    end = filters.Until("at")


class AuditTrailExport(Export):
    """Exports the audit events that the caller may see."""

    name, app, filters = "audit-trail", "audit", EventFilters
    own = [
        ExportColumn("id", "The event's number"),
        datetime_column("at", "When it happened"),
        ExportColumn("action", "What happened"),
        ExportColumn("actor_id", "The account that did it; empty for a guest or the site"),
        ExportColumn("subject_type", "The kind of thing that it concerns"),
        ExportColumn("subject_id", "That thing's id"),
        ExportColumn("details", "As JSON", lambda event: json.dumps(event.details, ensure_ascii=False, sort_keys=True)),
    ]

    def rows(self) -> QuerySet[Event]:
        return Event.objects.order_by("pk")

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        require(user, "audit.view_event")
        return selectors.visible_events(user), None
