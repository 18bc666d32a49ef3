from typing import Any

from django.utils import translation
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from survey_platform.accounts.api.viewsets import GuestRoutes, Routes
from survey_platform.accounts.authentication import BearerAuthentication, bearer_token
from survey_platform.accounts.errors import BadToken
from survey_platform.api import idempotency, time_zones
from survey_platform.api.openapi import BearerScheme, parameters_of
from survey_platform.api.paging import PageQuery
from survey_platform.api.parsing import DefinitionParser
from survey_platform.foundations import languages
from survey_platform.foundations.refusals import Invalid, NotSignedIn
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.questionnaires.walk import Unanswered
from survey_platform.responses.moves import Move
from visits import selectors
from visits.api import serializers as wire
from visits.api.content import AnswerReader
from visits.api.interaction import formatter_for, interaction
from visits.models import Visit
from visits.services import interviews, visits

tagged = extend_schema(tags=["Visits"])
_LOCALE = OpenApiParameter("locale", description="A language. It outranks Accept-Language and the visit's own.")


class GuestOrUserAuthentication(BearerAuthentication):
    """Accepts a user's bearer token, or the token that a guest was given for one visit."""

    def authenticate(self, request: Request) -> Any:
        token = bearer_token(request)
        if token is None or not token.startswith(visits.GUEST_PREFIX):
            return super().authenticate(request)
        if not selectors.own_visits(token).exists():
            raise BadToken
        return None, token


class GuestScheme(BearerScheme):  # type: ignore[no-untyped-call]
    target_class = GuestOrUserAuthentication  # type: ignore[assignment]
    name = "visitBearer"


_TOKEN: list[Any] = [{GuestScheme.name: []}]


@tagged
class VisitRoutes(GuestRoutes):
    authentication_classes = [GuestOrUserAuthentication]

    @property
    def taker(self) -> selectors.Taker:
        if self.caller or isinstance(self.request.auth, str):
            return self.caller or str(self.request.auth)
        raise NotSignedIn

    @extend_schema(
        request=wire.VisitBody,
        responses={201: wire.StartedVisit},
        parameters=[idempotency.PARAMETER, _LOCALE, time_zones.PARAMETER],
    )
    def create(self, request: Request) -> Response:
        """Start a visit. A guest also gets a bearer token for this visit alone."""
        body = self.body(wire.VisitBody)
        wanted = [*filter(None, [body["locale"]]), *languages.wanted_by(request)]
        zone = time_zones.from_request(request)

        def start_visit() -> Response:
            visit, token = visits.start_visit(
                actor=self.caller, slug=body["interview"], wanted_languages=wanted, zone=zone
            )
            return Response(wire.StartedVisit({"id": visit.pk, "guest_token": token}).data, 201)

        return idempotency.once(request, start_visit, admit=self.limit_guests)

    @extend_schema(parameters=[PageQuery, *parameters_of(wire.VisitFilters)], responses=wire.VisitPage, auth=_TOKEN)
    def list(self, request: Request) -> Response:
        """The caller's visits, newest first."""
        visible = selectors.readable_visits if request.query_params.get("interview") else selectors.own_visits
        return Response(wire.VisitPage(self.page(self.filtered(visible(self.taker), wire.VisitFilters))).data)

    @extend_schema(responses=wire.WholeVisit, auth=_TOKEN)
    def retrieve(self, request: Request, visit_id: str) -> Response:
        """A visit's status and answers."""
        return Response(wire.WholeVisit(selectors.visit_among(selectors.readable_visits(self.taker), visit_id)).data)

    @extend_schema(parameters=[_LOCALE], responses=wire.Interaction, auth=_TOKEN)
    def screen(self, request: Request, visit_id: str) -> Response:
        """The current screen."""
        visit, language_choice = self._visit_and_language(visit_id)
        with translation.override(language_choice.interface):
            return Response(interaction(visit, language_choice))

    @extend_schema(
        request=wire.ActionBody,
        responses=wire.Interaction,
        auth=_TOKEN,
        parameters=[idempotency.PARAMETER, _LOCALE, time_zones.PARAMETER],
    )
    def act(self, request: Request, visit_id: str) -> Response:
        """Perform one of the listed actions, and get the next screen."""
        visit, language_choice = self._visit_and_language(visit_id)
        with translation.override(language_choice.interface):
            body = self.body(wire.ActionBody)
            return idempotency.once(request, lambda: self._apply_action(visit, language_choice, **body))

    def _visit_and_language(self, visit_id: str) -> tuple[Visit, languages.LanguageChoice]:
        visit = selectors.own_visit(self.taker, visit_id)
        wanted = [*languages.wanted_by(self.request), visit.language]
        return visit, languages.LanguageChoice.choose(wanted, parsed_version(visit.version_id).definition.languages)

    def _apply_action(
        self, visit: Visit, choice: languages.LanguageChoice, responses: dict[str, Any], **action: Any
    ) -> Response:
        reader, zone = AnswerReader(responses, formatter_for(visit, choice)), time_zones.from_request(self.request)
        try:
            move = Move(read_answers=reader.read, language=choice.content, typing=choice.typing, zone=zone, **action)
            visit = visits.act(taker=self.taker, visit_id=visit.pk, move=move)
        except Unanswered as unanswered:
            raise Invalid(*reader.faults(unanswered.faults)) from None
        return Response(interaction(visit, choice))


@extend_schema(tags=["Interviews"])
class InterviewRoutes(Routes):
    needs = selectors.MANAGE_OWN
    parser_classes = [DefinitionParser]

    @extend_schema(parameters=[PageQuery], responses=wire.InterviewPage)
    def list(self, request: Request) -> Response:
        """The caller's interviews, newest first; for an admin, everyone's."""
        rows = selectors.managed_interviews(self.user).select_related("version").defer("version__source")
        return Response(wire.InterviewPage(self.page(rows)).data)

    @extend_schema(request=wire.InterviewBody, responses={201: wire.WholeInterview})
    def create(self, request: Request) -> Response:
        """Publish an interview."""
        interview = interviews.create_interview(actor=self.user, **self.body(wire.InterviewBody))
        return Response(wire.WholeInterview(interview).data, 201)

    @extend_schema(responses=wire.WholeInterview)
    def retrieve(self, request: Request, slug: str) -> Response:
        """An interview, with its definition."""
        return Response(wire.WholeInterview(selectors.managed_interview(self.user, slug)).data)

    @extend_schema(request=wire.InterviewBody, responses=wire.WholeInterview)
    def partial_update(self, request: Request, slug: str) -> Response:
        """Change an interview. A changed definition becomes its next version."""
        interview = interviews.update_interview(actor=self.user, interview_slug=slug, **self.body(wire.InterviewBody))
        return Response(wire.WholeInterview(interview).data)
