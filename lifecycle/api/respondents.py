"""The API views that a respondent's client calls."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response

from lifecycle import selectors
from lifecycle.api import serializers as wire
from lifecycle.api.envelope import enveloped, ok
from lifecycle.services import responses
from lifecycle.states import ResponseStatus
from survey_platform.accounts.api.viewsets import GuestRoutes, OpenRoutes, Routes
from survey_platform.api import idempotency, time_zones
from survey_platform.api.serializers import Input
from survey_platform.foundations.languages import wanted_by
from survey_platform.foundations.refusals import Invalid

tagged = extend_schema(tags=["Survey responses"])


@tagged
class ResponseRoutes(GuestRoutes):
    @extend_schema(
        request=wire.StartBody,
        responses={201: enveloped(wire.Started)},
        parameters=[idempotency.PARAMETER, time_zones.PARAMETER],
    )
    def start(self, request: Request) -> Response:
        """Start a response."""
        body, zone = self.body(wire.StartBody), time_zones.from_request(request)

        def start_response() -> Response:
            wanted = wanted_by(request)
            response = responses.start_response(actor=self.caller, wanted_languages=wanted, zone=zone, **body)
            return ok(wire.Started(response).data, "Response started", status=201)

        return idempotency.once(request, start_response, admit=self.limit_guests)

    @extend_schema(responses=enveloped(wire.OwnResponse))
    def retrieve(self, request: Request, response_id: int) -> Response:
        """A response's answers, with the definition that it started with."""
        return ok(wire.OwnResponse(selectors.own_response(self.caller, response_id)).data)

    @extend_schema(request=wire.SaveBody, responses=enveloped(wire.Saved))
    def save(self, request: Request, response_id: int) -> Response:
        """Replace all answers. Only their shape and size are checked."""
        body = self._body_for(response_id, wire.SaveBody)
        saved = responses.save_answers(actor=self.caller, response_id=response_id, **body)
        return ok(wire.Saved(saved).data, "Response saved")

    @extend_schema(request=wire.CompleteBody, responses=enveloped(wire.Completed), parameters=[time_zones.PARAMETER])
    def complete(self, request: Request, response_id: int) -> Response:
        """Check every answer, and submit the response."""
        body, zone = self._body_for(response_id, wire.CompleteBody), time_zones.from_request(request)
        response = responses.complete_response(actor=self.caller, response_id=response_id, zone=zone, **body)
        return ok(wire.Completed(response).data, "Response submitted successfully")

    @extend_schema(request=None, responses=enveloped(wire.Saved))
    def resume(self, request: Request, response_id: int) -> Response:
        """Reopen an abandoned response, where its survey allows that."""
        response = responses.resume_response(actor=self.caller, response_id=response_id)
        return ok(wire.Saved(response).data, "Response resumed")

    def _body_for(self, response_id: int, shape: type[Input]) -> dict[str, Any]:
        """Validate the body. If it is invalid, look the response up too, because a 404 or 403 takes precedence."""
        try:
            return self.body(shape)
        except (Invalid, ValidationError):
            selectors.own_response(self.caller, response_id)
            raise


@tagged
class ProgressRoutes(Routes):
    @extend_schema(responses=enveloped(wire.Status))
    def status(self, request: Request, response_id: int) -> Response:
        """A response's status and times."""
        return ok(wire.Status(selectors.followed_response(self.user, response_id)).data)


@tagged
class LinkRoutes(OpenRoutes):
    @extend_schema(responses=enveloped(wire.OpenSurvey))
    def survey(self, request: Request, token: str) -> Response:
        """The survey that a collector's token opens, with its definition."""
        link = selectors.link_with(token)
        selectors.check_link(link, timezone.now())
        return ok(wire.OpenSurvey(link.collector).data)

    @extend_schema(request=None, responses=enveloped(wire.Abandoned))
    def abandon(self, request: Request, response_id: int) -> Response:
        """Mark a response as abandoned. It takes any body and no token, for `navigator.sendBeacon`."""
        response = responses.abandon_response(response_id=response_id)
        is_completed = response.status == ResponseStatus.COMPLETED
        message = "Response already completed" if is_completed else "Response marked as abandoned"
        return ok(wire.Abandoned(response).data, message)
