import json
from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet

from formresponses import selectors
from formresponses.api.export_query import ExportFilters, chosen_form, chosen_version_id
from formresponses.models import Form, FormResponse
from formresponses.responses import FORM_RESPONSES
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.questionnaires.definition import Definition
from survey_platform.tables.kinds import Export, ExportColumn, datetime_column

CONTEXT = [
    "source",
    "channel",
    "utm_source",
    "utm_medium",
    "utm_campaign",
    "device_type",
    "os",
    "browser",
    "locale",
    "time_zone",
    "ip",
    "user_agent",
]


class FormResponses(Export):
    """A version's responses as a file or, with `formId`, those of all of a form's versions."""

    name, app, kind = FORM_RESPONSES.export_name, "formresponses", FORM_RESPONSES
    filters = ExportFilters
    own = [
        ExportColumn("id", "The response's id"),
        ExportColumn("status", "STARTED, COMPLETED or ABANDONED"),
        ExportColumn("version", "The version that it answered", "version.number"),
        datetime_column("started_at", "When it was started"),
        datetime_column("completed_at", "When it was completed"),
        datetime_column("submitted_at", "When it was submitted"),
        datetime_column("created_at", "When it was first stored"),
        ExportColumn("user_id", "The account, if it has one"),
        *(ExportColumn(name, "As it was sent") for name in CONTEXT),
        ExportColumn(
            "metadata",
            "As JSON",
            lambda row: None if row.metadata is None else json.dumps(row.metadata, ensure_ascii=False),
        ),
    ]

    def rows(self) -> QuerySet[FormResponse]:
        return selectors.responses()

    def select(self, user: User, query: Mapping[str, str]) -> tuple[QuerySet[Any], Any]:
        require(user, selectors.MANAGE)
        form = chosen_form(query)
        return FORM_RESPONSES.responses_to(form), form

    def definitions(self, subject: Form, query: Mapping[str, str]) -> dict[int, Definition]:
        return FORM_RESPONSES.definitions(subject, chosen_version_id(query))
