"""The API views for a survey's creator, or an admin."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from lifecycle import selectors
from lifecycle.api import serializers as wire
from lifecycle.api.envelope import Done, enveloped, ok, ok_page
from lifecycle.services import abandonment, surveys
from survey_platform.accounts.api.viewsets import Routes
from survey_platform.accounts.selectors import require
from survey_platform.api.openapi import parameters_of
from survey_platform.api.paging import PageQuery
from survey_platform.api.parsing import DefinitionParser

tagged = extend_schema(tags=["Surveys"])
_SURVEY = enveloped(wire.WholeSurvey)


@tagged
class SurveyRoutes(Routes):
    parser_classes = [DefinitionParser]

    @extend_schema(
        parameters=[PageQuery, *parameters_of(wire.SurveyFilters)], responses=enveloped(wire.ListedSurvey, paged=True)
    )
    def list(self, request: Request) -> Response:
        """The caller's surveys, newest first; for an admin, everyone's."""
        rows = self.filtered(selectors.listed_surveys(self.user), wire.SurveyFilters)
        return ok_page(wire.ListedSurvey, self.page(rows))

    @extend_schema(request=wire.SurveyBody, responses={201: _SURVEY})
    def create(self, request: Request) -> Response:
        """Create a draft survey."""
        require(self.user, "lifecycle.add_survey")
        survey = surveys.create_survey(actor=self.user, **self.body(wire.SurveyBody))
        return ok(wire.WholeSurvey(survey).data, "Survey created", status=201)

    @extend_schema(responses=_SURVEY)
    def retrieve(self, request: Request, survey_id: int) -> Response:
        """A survey, with its definition and that definition's ids."""
        return ok(wire.WholeSurvey(selectors.managed_survey(self.user, survey_id)).data)

    @extend_schema(request=wire.SurveyBody, responses=_SURVEY)
    def partial_update(self, request: Request, survey_id: int) -> Response:
        """Change a survey. If it is published, a new definition becomes its next version and takes effect at once."""
        survey = surveys.update_survey(actor=self.user, survey_id=survey_id, **self.body(wire.SurveyBody))
        return ok(wire.WholeSurvey(survey).data, "Survey updated")

    @extend_schema(responses={200: Done})
    def destroy(self, request: Request, survey_id: int) -> Response:
        """Delete a survey that has no responses."""
        surveys.delete_survey(actor=self.user, survey_id=survey_id)
        return Response({"ok": True, "message": "Survey deleted"})

    @extend_schema(request=None, responses=_SURVEY)
    def publish(self, request: Request, survey_id: int) -> Response:
        """Open a draft, or reopen a closed survey."""
        survey = surveys.publish_survey(actor=self.user, survey_id=survey_id)
        return ok(wire.WholeSurvey(survey).data, "Survey published")

    @extend_schema(request=None, responses=_SURVEY)
    def close(self, request: Request, survey_id: int) -> Response:
        """Stop taking responses."""
        survey = surveys.close_survey(actor=self.user, survey_id=survey_id)
        return ok(wire.WholeSurvey(survey).data, "Survey closed")

    @extend_schema(
        parameters=[PageQuery, *parameters_of(wire.ResponseFilters)],
        responses=enveloped(wire.ListedResponse, paged=True),
    )
    def responses(self, request: Request, survey_id: int) -> Response:
        """A survey's responses, newest first. The dates filter by when a response started."""
        rows = selectors.responses_to(selectors.managed_survey(self.user, survey_id))
        return ok_page(wire.ListedResponse, self.page(self.filtered(rows, wire.ResponseFilters)))

    @extend_schema(parameters=[wire.StatsQuery], responses=enveloped(wire.Stats))
    def stats(self, request: Request, survey_id: int) -> Response:
        """Mark this survey's stale responses as abandoned, then count by status and collector."""
        survey = selectors.managed_survey(self.user, survey_id)
        abandonment.abandon_stale(survey=survey, **self.query(wire.StatsQuery))
        return ok(wire.Stats(selectors.tally(survey)).data)


@tagged
class CollectorRoutes(Routes):
    @extend_schema(responses=enveloped(wire.Collector, many=True))
    def list(self, request: Request, survey_id: int) -> Response:
        """A survey's collectors."""
        survey = selectors.managed_survey(self.user, survey_id)
        return ok(wire.Collector(survey.collectors.order_by("pk"), many=True).data)

    @extend_schema(request=wire.CollectorBody, responses={201: enveloped(wire.Collector)})
    def create(self, request: Request, survey_id: int) -> Response:
        """Add a collector."""
        collector = surveys.create_collector(actor=self.user, survey_id=survey_id, **self.body(wire.CollectorBody))
        return ok(wire.Collector(collector).data, "Collector created", status=201)

    @extend_schema(request=wire.CollectorBody, responses=enveloped(wire.Collector))
    def partial_update(self, request: Request, collector_id: int) -> Response:
        """Change a collector."""
        changes = self.body(wire.CollectorBody)
        collector = surveys.update_collector(actor=self.user, collector_id=collector_id, **changes)
        return ok(wire.Collector(collector).data, "Collector updated")
