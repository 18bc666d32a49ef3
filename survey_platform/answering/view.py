"""The one view that leads a browser through a questionnaire. Each app says how its kind is found and kept."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any
from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.views import View
from django.views.decorators.csrf import csrf_exempt

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import signed_in
from survey_platform.answering.answering import Answering
from survey_platform.answering.carrier import Carrier
from survey_platform.answering.drawing import Look
from survey_platform.answering.posted import PageAction, Posted, whole_number
from survey_platform.answering.replies import MESSAGES, Notice, Replies
from survey_platform.answering.sitting import Sitting
from survey_platform.answering.unsaved import unsaved_in
from survey_platform.api import idempotency
from survey_platform.api.address import client_address
from survey_platform.api.limits import ANONYMOUS_CREATIONS
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import AccessDenied, NotSignedIn, Refusal
from survey_platform.pages.base import is_from_this_site, page
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.models import Version
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.moves import Move
from survey_platform.responses.position import Position

__all__ = ["QuestionnairePage", "Sitting"]


class QuestionnairePage(View):
    """A GET stores nothing: a sitting starts with the first POST."""

    look: Look
    carrier: Carrier
    # The version that a new sitting gets.
    version: str
    # Whether an address that leads nowhere says so in a frame on another site too.
    can_be_embedded = False

    def open(self, **address: str) -> None:
        """Find the questionnaire, and set `look`, `carrier` and `version`."""
        raise NotImplementedError

    def blank(self, seed: str) -> Position:
        """The first screen. Raises a refusal if this visitor cannot start."""
        raise NotImplementedError

    def find(self, handle: Any) -> Sitting | None:
        """With no handle, the one that the link or the account leads to. Raises `AccessDenied` for another user's."""
        raise NotImplementedError

    def start(self, seed: str, language_choice: LanguageChoice) -> Any:
        """Store a new sitting, and give its handle."""
        raise NotImplementedError

    def play(self, handle: Any, move: Move) -> None:
        raise NotImplementedError

    def check_can_go_on(self, sitting: Sitting) -> None:
        """Raises a refusal if an unfinished sitting could not be finished now."""

    def definition_of(self, version: str) -> Definition | None:
        """The version that a page has shown, if it is still kept. This must work after `open` has failed."""
        with suppress(ValueError, Version.DoesNotExist):
            return parsed_version(UUID(version)).definition
        return None

    @classmethod
    def as_page(cls) -> Any:
        # A frame on another site gets no CSRF cookie. `post` asks the browser where the request came from instead.
        return csrf_exempt(page(cls.as_view()))

    @classmethod
    def title_for(cls, request: HttpRequest, **address: str) -> str:
        """The title of the questionnaire at this address. It is empty if signing in would not open it."""
        view = cls()
        view.setup(request, **address)
        try:
            view.open(**address)
            with suppress(NotSignedIn):
                view.blank("")
        except Refusal:
            return ""
        definition = view.definition_of(view.version)
        look = (
            view.look.in_language(definition, view.replies.language_choice(definition).content)
            if definition
            else view.look
        )
        return look.title

    @property
    def caller(self) -> User | None:
        return signed_in(self.request.user)

    @cached_property
    def posted(self) -> Posted:
        """What another site posts is never shown or offered to be sent again."""
        fields = self.request.POST
        if not is_from_this_site(self.request):
            fields = QueryDict("action=save" if fields.get("action") == PageAction.AUTOSAVE else "")
        return Posted(fields)

    @property
    def replies(self) -> Replies:
        return Replies(self.request, self.look, self.carrier, self.posted)

    @cached_property
    def shown_definition(self) -> Definition | None:
        return self.definition_of(self.posted.version) if self.posted.version else None

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.look = Look("", is_embedded=request.headers.get("Sec-Fetch-Dest") == "iframe")
        self.carrier, may_be_framed = Carrier(request, ""), self.can_be_embedded
        try:
            self.open(**kwargs)
            may_be_framed = self.look.is_embedded
            response = super().dispatch(request)
        except Refusal as refusal:
            shown = self.shown_definition
            unsaved = (
                unsaved_in(self.posted, shown, self.replies.language_choice(shown), None) if self.posted.version else []
            )
            response = self.replies.refusal(refusal, unsaved)
        response["X-Robots-Tag"] = "noindex"
        # A browser applies `form-action` to the redirect that follows a form, wherever that leads in turn.
        policy = {"form-action": ["'self'", "https:", "http:"]} if self.look.redirect_url else {}
        if may_be_framed:
            policy["frame-ancestors"] = ["*"]
            response.xframe_options_exempt = True  # type: ignore[attr-defined]
        response._csp_replace = policy  # type: ignore[attr-defined]
        return response

    def get(self, request: HttpRequest) -> HttpResponse:
        carried, step, notice = (request.GET.get(name, "") for name in ("r", "step", "notice"))
        if carried and self.carrier.remembered()[:1] == [self.carrier.unsigned(carried)]:
            return HttpResponseRedirect(self.carrier.address(r=None, step=step, notice=notice))
        sitting = self._carried(carried)
        if carried and sitting is None:
            notice = Notice.GONE if self.carrier.unsigned(carried) else Notice.BAD_LINK
        sitting = sitting or self._remembered()
        if sitting is None or self._is_left_behind(sitting):
            key = idempotency.new_form_key()
            notice = Notice.GONE if sitting and sitting.is_expired else notice
            return self.replies.screen(self._blank(key), key=key, notice=MESSAGES.get(notice))
        if sitting.result:
            return self.replies.end(sitting)
        self.check_can_go_on(sitting)
        if (earlier := whole_number(step)) is not None:
            sitting = replace(sitting, place=sitting.place.back_to(earlier))
        is_restored = notice == Notice.RESTORED
        return self.replies.screen(
            sitting, notice=MESSAGES.get(notice), is_restored=is_restored, is_resumed=is_restored or not step
        )

    def post(self, request: HttpRequest) -> HttpResponse:
        if not is_from_this_site(request):
            raise AccessDenied(_("This form can be sent only from its own page."))
        # What one user typed is never stored as another's. After signing out, only a button goes on as a guest.
        is_other_visitor = self.posted.text("account") not in ("", self.carrier.account)
        if is_other_visitor and (self.caller or self.posted.action in (PageAction.AUTOSAVE, PageAction.RECOVER)):
            raise NotSignedIn
        if self.posted.action == PageAction.START_AGAIN:
            return self._start_again()
        return Answering(self).reply(self._posted_sitting())

    def started(self, *, after: Any = None) -> Sitting:
        """A new, stored sitting. The same page gets the same one again, unless it comes `after` another."""

        def admit() -> None:
            if self.caller is None:
                ANONYMOUS_CREATIONS.spend(client_address(self.request))

        def start() -> Any:
            return self.start(_seed_of(self.posted.key), self.replies.language_choice(self.definition_of(self.version)))

        values = {"after": self.carrier.signed(after)} if after else {}
        if sitting := self.find(idempotency.once_for_form(self.request, values, start, admit=admit)):
            return sitting
        raise Refusal(MESSAGES[Notice.GONE])

    def _start_again(self) -> HttpResponse:
        """The draft may be somebody else's, so it stays. Where the link would find it again, a newer one hides it."""
        self._blank(self.posted.key)
        if draft := self.find(None):
            return self.replies.onward(
                self.started(after=self.carrier.unsigned(self.posted.text("sitting")) or draft.handle)
            )
        return self.carrier.forget(HttpResponseRedirect(self.carrier.address(r=None), status=303))

    def _blank(self, key: str) -> Sitting:
        return Sitting(None, self.blank(_seed_of(key)), version=self.version)

    def _carried(self, carried: str) -> Sitting | None:
        handle = self.carrier.unsigned(carried)
        try:
            return self.find(handle) if handle else None
        except AccessDenied:
            raise NotSignedIn from None

    def _remembered(self) -> Sitting | None:
        for handle in self.carrier.remembered():
            # A cookie may be that of whoever used this browser before.
            with suppress(AccessDenied):
                if sitting := self.find(handle):
                    return sitting
        return self.find(None)

    def _posted_sitting(self) -> Sitting:
        """A first page names none. Since it was loaded, its own autosave or another tab may have started one."""
        carried = self.posted.text("sitting") or self.carrier.signed(idempotency.kept_for_form(self.request, {}))
        if handle := self.carrier.unsigned(carried):
            return self._carried(carried) or replace(self._blank(self.posted.key), handle=handle, is_expired=True)
        sitting = self._remembered()
        return sitting if sitting and not self._is_left_behind(sitting) else self._blank(self.posted.key)

    def _is_left_behind(self, sitting: Sitting) -> bool:
        can_repeat = self.look.can_repeat or sitting.is_cancelled
        return sitting.is_expired or bool(sitting.result and "again" in self.request.GET and can_repeat)


def _seed_of(key: str) -> str:
    """The first screen is drawn before its sitting exists, and must keep its random values."""
    return salted_hmac("seed", key, algorithm="sha256").hexdigest()[:32]
