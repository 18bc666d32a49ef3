"""The API views for form responses and their statistics."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from formresponses import figures, selectors
from formresponses.api import form_serializers
from formresponses.api import response_serializers as wire
from formresponses.api.envelope import Deleted, data, enveloped, streamed
from formresponses.models import FormField, FormResponse
from formresponses.services import responses
from survey_platform.accounts.api.viewsets import OpenRoutes, Routes
from survey_platform.api import idempotency
from survey_platform.api.openapi import parameters_of
from survey_platform.api.paging import PageQuery
from survey_platform.foundations.refusals import Fault, Invalid

tagged = extend_schema(tags=["Form responses"])

_FILTERS: list[Any] = parameters_of(wire.ResponseFilters)
_FULL_RESPONSE = enveloped(wire.WholeFormResponse)


@tagged
class FormResponseRoutes(Routes):
    needs = selectors.MANAGE

    @extend_schema(parameters=[PageQuery, *_FILTERS], responses=wire.FormResponsePage)
    def list(self, request: Request) -> HttpResponseBase:
        """All matching responses, oldest first, as a stream. With `page` or `limit`, one page of them."""
        rows = self.filtered(selectors.responses(), wire.ResponseFilters)
        if request.query_params.get("page") or request.query_params.get("limit"):
            return Response(wire.FormResponsePage(self.page(rows)).data)
        return streamed(wire.WholeFormResponse, selectors.in_batches(rows))

    @extend_schema(request=wire.FormResponseBody, responses={201: _FULL_RESPONSE}, parameters=[idempotency.PARAMETER])
    def create(self, request: Request) -> Response:
        """Store a response."""
        body = self.body(wire.FormResponseBody)
        return idempotency.once(request, lambda: _respond(responses.create_response(actor=self.user, **body), 201))

    @extend_schema(request=wire.FormResponseChanges, responses=_FULL_RESPONSE)
    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a response. `fields` replaces all its answers."""
        changes = self.body(wire.FormResponseChanges)
        # Read the result under the same lock, so that it cannot include part of a concurrent update.
        with transaction.atomic():
            return _respond(responses.update_response(actor=self.user, response_id=pk, **changes))

    @extend_schema(responses={200: Deleted})
    def destroy(self, request: Request, pk: int) -> Response:
        """Delete a response."""
        responses.delete_response(actor=self.user, response_id=pk)
        return Response({"message": "Resposta deletada"})


def _respond(response: FormResponse, status: int = 200) -> Response:
    return data(wire.WholeFormResponse, selectors.one(selectors.responses(), pk=response.pk), status=status)


@tagged
class PublicFormRoutes(OpenRoutes):
    @extend_schema(responses=enveloped(form_serializers.PublicForm, many=True))
    def list(self, request: Request, project: str) -> Response:
        """A project's public forms."""
        found = selectors.one(selectors.projects(), slug=project, is_active=True)
        versions = selectors.public_versions().filter(form__project=found).defer("source")
        return data(form_serializers.PublicForm, [version.form for version in versions], many=True)

    @extend_schema(responses=enveloped(wire.OpenForm))
    def by_slug(self, request: Request, project: str, slug: str) -> Response:
        """A public form with its active version."""
        return data(wire.OpenForm, selectors.public_version(project, slug=slug))

    @extend_schema(responses=enveloped(wire.OpenForm))
    def by_id(self, request: Request, project: str, pk: int) -> Response:
        """A public form with its active version."""
        return data(wire.OpenForm, selectors.public_version(project, pk=pk))

    @extend_schema(
        request=wire.PublicResponseBody, responses={201: enveloped(wire.Receipt)}, parameters=[idempotency.PARAMETER]
    )
    def respond(self, request: Request, project: str, slug: str) -> Response:
        """Answer a public form."""
        body, agent = self.body(wire.PublicResponseBody), request.headers.get("User-Agent", "")

        def submit_response() -> Response:
            version = selectors.public_version(project, slug=slug)
            response = responses.submit_response(version=version, address=self.address, user_agent=agent, **body)
            return data(wire.Receipt, response, status=201)

        return idempotency.once(request, submit_response, admit=self.limit_guests)


@tagged
class MetricRoutes(Routes):
    needs = selectors.MANAGE

    @extend_schema(parameters=[wire.TimeseriesQuery, *_FILTERS], responses=enveloped(wire.Bucket, many=True))
    def timeseries(self, request: Request) -> Response:
        """Responses by day, week or month."""
        column = wire.date_column(request.query_params.get("dateField"))
        buckets = figures.timeseries(self._scope(), date_field=column, **self.query(wire.TimeseriesQuery))
        return data(wire.Bucket, buckets, many=True)

    @extend_schema(parameters=[wire.DistributionQuery, *_FILTERS], responses=enveloped(wire.ValueCount, many=True))
    def distribution(self, request: Request) -> Response:
        """A field's values, commonest first."""
        query = self.query(wire.DistributionQuery)
        rows, name = self._field(query)
        return data(wire.ValueCount, figures.distribution(rows, field_name=name, limit=query["limit"]), many=True)

    @extend_schema(parameters=[wire.FieldQuery, *_FILTERS], responses=enveloped(wire.NumberStats))
    def number_stats(self, request: Request) -> Response:
        """A number field's count, least, greatest and mean."""
        rows, name = self._field(self.query(wire.FieldQuery))
        return data(wire.NumberStats, figures.number_stats(rows, field_name=name))

    @extend_schema(parameters=_FILTERS, responses=enveloped(wire.StatusCount, many=True))
    def status_funnel(self, request: Request) -> Response:
        """Responses by status."""
        return data(wire.StatusCount, figures.status_funnel(self._scope()), many=True)

    def _scope(self) -> QuerySet[FormResponse]:
        if not any(self.request.query_params.get(key) for key in ("projetoId", "formVersionId")):
            raise Invalid(Fault("projetoId", _("Give projetoId or formVersionId.")))
        return self.filtered(FormResponse.objects.all(), wire.ResponseFilters)

    def _field(self, query: dict[str, Any]) -> tuple[QuerySet[FormResponse], str]:
        """Return the responses and field name to count. `fieldName` spans versions; `fieldId` is in one version."""
        if query["fieldId"] is not None:
            field = selectors.one(FormField.objects.all(), pk=query["fieldId"])
            return self.filtered(field.version.responses.all(), wire.ResponseFilters), field.name
        if query["fieldName"] is None:
            raise Invalid(Fault("fieldName", _("Give fieldName or fieldId.")))
        return self._scope(), query["fieldName"]
