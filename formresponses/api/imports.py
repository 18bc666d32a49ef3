from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from formresponses import selectors
from formresponses.api.envelope import data, enveloped
from formresponses.api.responses import tagged
from survey_platform.accounts.api.viewsets import Routes, check_query
from survey_platform.api import idempotency
from survey_platform.api.serializers import Input, Output
from survey_platform.foundations.refusals import UnsupportedMediaType
from survey_platform.tables.api import MULTIPART_ONLY, READING_OPTIONS, uploaded_bytes
from survey_platform.tables.reading.options import ReadingForm
from survey_platform.tables.services import imports


class ImportTarget(Input):
    formVersionId = serializers.IntegerField(source="subject_id")


class ToolColumn(Output):
    heading = serializers.CharField()
    usedAs = serializers.CharField(source="used_as", allow_null=True, help_text="Null if it is not stored.")


class Imported(Output):
    created = serializers.IntegerField()
    tool = serializers.CharField(required=False, help_text="The survey tool whose export this was.")
    toolColumns = ToolColumn(source="tool_columns", many=True, required=False, help_text="That tool's own columns.")
    summaryRows = serializers.ListField(
        source="summary_rows",
        child=serializers.IntegerField(),
        required=False,
        help_text="The rows that were left out.",
    )
    notes = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="With `tool` or `summaryRows`: how the file was read."
    )


_BODY = {
    "type": "object",
    "properties": {
        "formVersionId": {"type": "integer"},
        "file": {"type": "string", "format": "binary"},
        **READING_OPTIONS,
    },
    "required": ["formVersionId", "file"],
}


@tagged
class ImportRoutes(Routes):
    needs = selectors.MANAGE
    parser_classes = [MultiPartParser]

    @extend_schema(
        request={"multipart/form-data": _BODY}, responses={201: enveloped(Imported)}, parameters=[idempotency.PARAMETER]
    )
    def create(self, request: Request) -> Response:
        """Import a file of responses. Either all of them are stored, or none."""
        if not request.content_type.startswith(MultiPartParser.media_type):
            raise UnsupportedMediaType(MULTIPART_ONLY)
        keys = request.query_params.dict() | request.POST.dict()
        target, form = ImportTarget(data=keys), ReadingForm(keys)
        target.is_valid(raise_exception=True)
        check_query(form)
        file = {"data": uploaded_bytes(request.FILES), "options": form.options, **target.validated_data}
        with imports.prepared(actor=self.user, name="form-responses", **file) as checked:
            found = checked.findings and checked.findings | {"notes": checked.preview["notes"]}
            return idempotency.once(
                request,
                lambda: data(Imported, checked.store(self.user) | found, status=201),
                body=[checked.mark, form.options],
            )
