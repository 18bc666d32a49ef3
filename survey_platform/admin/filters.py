from collections.abc import Callable
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import user_of
from survey_platform.api.converters import IdConverter

_OFFERED = 15


class RecentFilter(admin.SimpleListFilter):
    """A list filter by a related object. It offers the newest few that the user may see, and the selected one."""

    def rows(self, user: User) -> QuerySet[Any]:
        raise NotImplementedError

    def parse(self, value: str) -> object:
        return IdConverter().to_python(value)

    def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, str]]:
        rows = self.rows(user_of(request))
        chosen = rows.filter(pk=self.parse(value)) if (value := self.value()) else []
        return list({str(row.pk): str(row) for row in [*rows[:_OFFERED], *chosen]}.items())

    def has_output(self) -> bool:
        # Django does not apply a filter that has nothing to offer.
        return bool(self.lookup_choices or self.value())

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        value = self.value()
        return queryset.filter(**{str(self.parameter_name): self.parse(value)}) if value else queryset


def recent_filter(
    title: str, rows: Callable[[User], QuerySet[Any]], *, lookup: str = "", has_text_keys: bool = False
) -> type[RecentFilter]:
    """Make a `RecentFilter` that offers `rows(user)`. Its lookup is its title, unless another is given."""
    members = {"title": title, "parameter_name": lookup or title, "rows": staticmethod(rows)}
    return type("RecentFilter", (RecentFilter,), members | ({"parse": str} if has_text_keys else {}))


def queue_filter(rows: Callable[[User], QuerySet[Any]], label: str = "Waiting for me") -> type[admin.SimpleListFilter]:
    """Return a list filter (`?waiting=yes`) that shows the rows counted by a dashboard `Queue`."""

    class QueueFilter(admin.SimpleListFilter):
        title, parameter_name = "queue", "waiting"

        def lookups(self, request: HttpRequest, model_admin: object) -> list[tuple[str, str]]:
            return [("yes", label)]

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            return queryset.filter(pk__in=rows(user_of(request)).values("pk")) if self.value() else queryset

    return QueueFilter
