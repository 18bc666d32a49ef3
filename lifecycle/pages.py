from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from lifecycle import errors, selectors
from lifecycle.responses import SURVEY_RESPONSES
from lifecycle.services import invitations, responses
from lifecycle.states import CollectorType, OnePer, ResponseStatus
from survey_platform.answering.contexts import PageTheme
from survey_platform.answering.draft_cookie import DraftCookie
from survey_platform.answering.finding import ResponseFinder
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.view import QuestionnairePage
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import NotSignedIn
from survey_platform.pages.base import page
from survey_platform.questionnaires.selectors import parsed_version


class SurveyFinder(ResponseFinder):
    kind = SURVEY_RESPONSES
    link: selectors.Link

    def open(self, **address: str) -> None:
        try:
            self.link = selectors.link_with(address["token"])
        except errors.CollectorNotFound:
            raise errors.UnknownLink from None
        self.token, survey, invitation = address["token"], self.link.collector.survey, self.link.invitation
        # Several people, each with their own invitation or account, may share a browser, so each gets a cookie.
        name = f"invitation_{invitation.token_hash[:16]}" if invitation else f"survey_{survey.pk}"
        if self.caller and survey.one_response_per == OnePer.ACCOUNT:
            name += f"_user_{self.caller.pk}"
        is_embedded = self.link.collector.type == CollectorType.EMBED
        self.cookie, self.version = DraftCookie(self.request, name, is_embedded), str(survey.version_id)
        self.definition = parsed_version(survey.version_id).definition
        self.theme = PageTheme(
            title=survey.title,
            description=survey.description,
            colour=survey.accent_colour,
            closing_text=survey.closing_text,
            redirect_url=survey.redirect_url,
            is_embedded=is_embedded,
            can_repeat=not survey.one_response_per and invitation is None,
            is_once_per_browser=survey.one_response_per == OnePer.BROWSER and invitation is None,
        )

    def check_can_start(self) -> None:
        try:
            selectors.check_can_start(self.link, self.caller, timezone.now())
        except errors.IdentityRequired:
            raise NotSignedIn from None
        self._check_browser()

    def find(self, handle: Any) -> ResponseInProgress | None:
        try:
            response = (
                selectors.unfinished_through(self.link, self.caller)
                if handle is None
                else selectors.own_response(self.caller, handle)
            )
        except errors.ResponseNotFound:
            # Erasing a draft changes its id, so the id in the browser's cookie may match nothing.
            return None
        if response is None:
            return None
        is_expired = response.status == ResponseStatus.ABANDONED and not response.collector.survey.allow_resume
        return ResponseInProgress.of(self.kind, response.secret_id, response, is_expired=is_expired)

    def create(self, seed: str, language_choice: LanguageChoice) -> int:
        survey_id = self.link.collector.survey_id
        return responses.start_response(
            actor=self.caller,
            survey_id=survey_id,
            token=self.token,
            seed=seed,
            wanted_languages=[language_choice.content],
            zone=self.posted.zone,
        ).secret_id

    def check_can_continue(self) -> None:
        if self.link.invitation:
            self.link.invitation.check_unused()
        selectors.check_open(self.link.collector, timezone.now())
        self._check_browser()

    def _check_browser(self) -> None:
        if self.theme.is_once_per_browser and self.cookie.has_completed:
            raise errors.AlreadyAnswered


class SurveyPage(QuestionnairePage):
    finder_class, can_be_embedded = SurveyFinder, True


@csrf_exempt  # RFC 8058: a mail program POSTs here, with no cookie.
@require_http_methods(["GET", "HEAD", "POST"])
@page
def unsubscribe(request: HttpRequest, key: str) -> HttpResponse:
    """Unsubscribe on POST. A GET only asks for confirmation, because mail scanners fetch every link."""
    if request.method == "POST":
        invitations.unsubscribe(key=key)
    is_done = selectors.invitation_to_leave(key).is_unsubscribed
    return render(request, "lifecycle/unsubscribe.html", {"is_done": is_done})
