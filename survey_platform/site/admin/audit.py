from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from survey_platform.access.roles import manager_permissions
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.audit import selectors
from survey_platform.audit.models import Event
from survey_platform.tables.admin.transfers import ExportAdmin


class AreaFilter(admin.SimpleListFilter):
    title = parameter_name = "area"

    def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, str]]:
        return [(app, app) for app in sorted(manager_permissions())]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Event]) -> QuerySet[Event]:
        return queryset.filter(action__startswith=f"{self.value()}.") if self.value() else queryset


@admin.register(Event)
class EventAdmin(ExportAdmin[Event], ReadOnlyAdmin[Event]):
    export_name = "audit-trail"
    list_display = ["at", "action", "subject_id", "by", "summary"]
    fields = ["at", "action", "subject_type", "subject_id", "by", "summary"]
    list_filter = [AreaFilter, "at"]
    list_select_related = ["actor"]
    search_fields = ["action", "subject_id__exact"]
    search_help_text = "Search by action, or by the id or number of what it concerns."
    ordering = ["-pk"]
    visible_rows = staticmethod(selectors.visible_events)

    @admin.display(description="by")
    def by(self, event: Event) -> str:
        return event.actor_name

    @admin.display(description="details")
    def summary(self, event: Event) -> str:
        return event.summary
