"""Reads the query of an export of form responses."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from formresponses import selectors
from formresponses.api.response_serializers import ResponseFilters
from formresponses.models import Form, FormVersion
from survey_platform.api import filters
from survey_platform.api.converters import IdConverter
from survey_platform.foundations.refusals import Fault, Invalid


class ExportFilters(ResponseFilters):
    formId = filters.Integer("version__form")


def chosen_form(query: Mapping[str, str]) -> Form:
    if query.get("formVersionId", "").isdecimal():
        return selectors.one(FormVersion.objects.all(), pk=IdConverter().to_python(query["formVersionId"])).form
    if query.get("formId", "").isdecimal():
        return selectors.one(Form.objects.all(), pk=IdConverter().to_python(query["formId"]))
    raise Invalid(Fault("formVersionId", _("Give formVersionId or formId.")))


def chosen_version_id(query: Mapping[str, str]) -> str | None:
    # The admin's list calls this filter `version`.
    return query.get("formVersionId") or query.get("version")
