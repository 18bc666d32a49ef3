"""The view that serves every questionnaire's pages. It dispatches requests, and sets the security headers."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from csp.decorators import csp_replace
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils.translation import gettext as _
from django.views import View
from django.views.decorators.clickjacking import xframe_options_exempt
from django.views.decorators.csrf import csrf_exempt

from survey_platform.answering.finding import ResponseFinder
from survey_platform.answering.posted import PageAction, parse_whole_number
from survey_platform.answering.replies import MESSAGES, Notice, Replies, choose_language
from survey_platform.answering.submission import ScreenSubmission
from survey_platform.answering.unsaved import unsaved_in
from survey_platform.api import idempotency
from survey_platform.foundations.refusals import AccessDenied, NotSignedIn, Refusal
from survey_platform.pages.base import is_from_this_site, page


class QuestionnairePage(View):
    """Serves a questionnaire's screens. A GET stores nothing: the first POST starts a response."""

    finder_class: type[ResponseFinder]
    # Whether the error page for an unknown URL may be shown in a frame on another site.
    can_be_embedded = False

    @classmethod
    def as_page(cls) -> Any:
        # A frame on another site gets no CSRF cookie. `post` asks the browser where the request came from instead.
        return csrf_exempt(page(cls.as_view()))

    @classmethod
    def title_for(cls, request: HttpRequest, **address: str) -> str:
        """Return the title of the questionnaire at this URL, or "" if it would not open even after signing in."""
        finder = cls.finder_class(request)
        try:
            finder.open(**address)
            with suppress(NotSignedIn):
                finder.check_can_start()
        except Refusal:
            return ""
        return finder.theme.in_language(finder.definition, choose_language(request, finder.definition).content).title

    @property
    def replies(self) -> Replies:
        return Replies(self.request, self.finder.theme, self.finder.cookie, self.finder.posted)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.finder = finder = self.finder_class(request)
        may_be_framed = self.can_be_embedded
        try:
            finder.open(**kwargs)
            may_be_framed = finder.theme.is_embedded
            response = super().dispatch(request)
        except Refusal as refusal:
            shown, posted = finder.shown_definition, finder.posted
            unsaved = unsaved_in(posted, shown, choose_language(request, shown), None) if posted.version else []
            response = self.replies.refusal(refusal, unsaved)
        response["X-Robots-Tag"] = "noindex"
        # A browser applies `form-action` to the redirect that follows a form, wherever that leads in turn.
        policy = {"form-action": ["'self'", "https:", "http:"]} if finder.theme.redirect_url else {}
        if may_be_framed:
            policy["frame-ancestors"] = ["*"]
            xframe_options_exempt(lambda request: response)(request)
        return csp_replace(policy)(lambda request: response)(request)

    def get(self, request: HttpRequest) -> HttpResponse:
        finder = self.finder
        signed_handle, step, notice = (request.GET.get(name, "") for name in ("r", "step", "notice"))
        if signed_handle and finder.cookie.remembered()[:1] == [finder.cookie.unsigned(signed_handle)]:
            return HttpResponseRedirect(finder.cookie.address(r=None, step=step, notice=notice))
        draft = finder.find_signed(signed_handle)
        if signed_handle and draft is None:
            notice = Notice.GONE if finder.cookie.unsigned(signed_handle) else Notice.BAD_LINK
        draft = draft or finder.find_remembered()
        if draft is None or finder.needs_replacing(draft):
            key = idempotency.new_form_key()
            notice = Notice.GONE if draft and draft.is_expired else notice
            return self.replies.screen(finder.blank(key), key=key, notice=MESSAGES.get(notice))
        if draft.result:
            return self.replies.end(draft)
        finder.check_can_continue()
        if (earlier := parse_whole_number(step)) is not None:
            draft = replace(draft, position=draft.position.back_to(earlier))
        is_restored = notice == Notice.RESTORED
        return self.replies.screen(
            draft, notice=MESSAGES.get(notice), is_restored=is_restored, is_resumed=is_restored or not step
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        finder = self.finder
        if not is_from_this_site(request):
            raise AccessDenied(_("This form can be sent only from its own page."))
        # One user's input must never be stored as another's, or as a guest's, whose cookie the next visitor inherits.
        if finder.posted.text("account") not in ("", finder.cookie.account):
            raise NotSignedIn
        if finder.posted.action == PageAction.START_AGAIN:
            return self._start_again()
        return ScreenSubmission(self.finder, self.replies).handle(finder.find_posted())

    def _start_again(self) -> HttpResponse:
        """Start again without deleting the draft, which may be somebody else's.

        If the link or account would find that draft again, a newer draft is stored, which is found instead.
        """
        finder = self.finder
        finder.check_can_start()
        if draft := finder.find(None):
            replaced = finder.cookie.unsigned(finder.posted.text("sitting")) or draft.handle
            return self.replies.redirect(finder.start(after=replaced))
        return finder.cookie.forget(HttpResponseRedirect(finder.cookie.address(r=None), status=303))
