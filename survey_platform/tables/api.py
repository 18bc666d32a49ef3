"""Builds the export routes of every contract, and has helpers for the import routes."""

from collections.abc import Callable, Mapping
from typing import Any

from django.conf import settings
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from survey_platform.accounts.api.viewsets import Routes, check_query
from survey_platform.accounts.models import User
from survey_platform.api.openapi import parameters_of
from survey_platform.api.serializers import Input
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.foundations.refusals import Fault, Invalid, TooLarge
from survey_platform.tables.downloads import download
from survey_platform.tables.kinds import Export
from survey_platform.tables.models import Job
from survey_platform.tables.reading.options import ReadingForm
from survey_platform.tables.services import exports, jobs
from survey_platform.tables.writing.formats import FORMATS

MULTIPART_ONLY = gettext_lazy("Send the body as multipart/form-data.")
# For the OpenAPI schema.
READING_OPTIONS = {
    name: {"type": "boolean" if name == "again" else "string"}
    | ({"enum": [value for value, _label in field.choices]} if hasattr(field, "choices") else {})
    for name, field in ReadingForm.base_fields.items()
}


class ExportQuery(Input):
    labels = serializers.BooleanField(default=False, help_text="Options' labels in place of their values.")

    def get_fields(self) -> dict[str, Any]:
        return {"as": serializers.ChoiceField(list(FORMATS), source="form", default="xlsx"), **super().get_fields()}


def begin_filtered_export(user: User, export: Export, query: Mapping[str, str], **options: Any) -> Job:
    """Create an export job for the rows that `query` selects with the filters of the export's list route."""
    rows, subject = export.select(user, query)
    filters = export.filters(dict(query), rows)
    check_query(filters.form)
    used = {name: value for name, value in query.items() if value and name in export.filters.base_filters}
    return exports.begin_export(actor=user, export=export, rows=filters.qs, subject=subject, query=used, **options)


def export_route(name: str, tag: str) -> Callable[..., HttpResponseBase]:
    """Return the view that downloads the named export. Its path parameters are applied as filters."""
    export = contributed_by_name(Export)[name]

    def retrieve(self: Routes, request: Request, **path: Any) -> HttpResponseBase:
        query = request.query_params.dict() | {name: str(value) for name, value in path.items()}
        job = begin_filtered_export(self.user, export, query, **self.query(ExportQuery))
        jobs.dispatch(job)
        return download(jobs.finished(job), only_once=True)

    described = extend_schema(
        tags=[tag],
        description=export.__doc__,
        parameters=[ExportQuery, *parameters_of(export.filters)],
        responses={(200, form.media_type.partition(";")[0]): OpenApiTypes.BINARY for form in FORMATS.values()},
    )
    routes: Any = type(name.title().replace("-", "") + "ExportRoutes", (Routes,), {"retrieve": described(retrieve)})
    return routes.as_view({"get": "retrieve"})  # type: ignore[no-any-return]


def uploaded_bytes(files: Mapping[str, Any]) -> bytes:
    if "file" not in files:
        raise Invalid(Fault("file", _("Send a file under this name, as multipart/form-data.")))
    if files["file"].size > settings.MAX_UPLOAD_BYTES:
        raise TooLarge(settings.MAX_UPLOAD_BYTES)
    return bytes(files["file"].read())
