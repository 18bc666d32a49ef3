"""The one view that leads a browser through a questionnaire. Each app says how its kind is found and kept."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views import View
from django.views.decorators.csrf import csrf_exempt

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import signed_in
from survey_platform.api import idempotency
from survey_platform.api.address import client_address
from survey_platform.api.limits import ANONYMOUS_CREATIONS
from survey_platform.api.refusals import AccessDenied, NotSignedIn, Refusal
from survey_platform.languages import Tongue
from survey_platform.pages.base import is_from_this_site, page, wanted_languages
from survey_platform.questionnaires.definition import Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.pages import drawing
from survey_platform.questionnaires.pages.carrier import Carrier
from survey_platform.questionnaires.pages.entries import answer_in, posted_entries
from survey_platform.questionnaires.place import Action, ActionNotAvailable, Entries, Move, Place, StaleState
from survey_platform.questionnaires.typed import Keyboard
from survey_platform.questionnaires.walk import Unanswered
from survey_platform.questionnaires.wording import BadValue

_NOTICES = {
    "stale": gettext_lazy("That page was out of date, so nothing on it was saved. This is where you are now."),
    "expired": gettext_lazy("Your earlier answers have expired, so this starts again. What you just typed is kept."),
}


@dataclass(frozen=True)
class Sitting:
    """One person's go at a questionnaire. `handle` is whatever its app finds it by."""

    handle: Any
    place: Place
    # Once it has ended: the flow of its result, and the ending reached.
    result: Flow | None = None
    ending: Page | None = None
    is_cancelled: bool = False
    is_expired: bool = False


class QuestionnairePage(View):
    """A GET stores nothing: a sitting starts with the first POST."""

    look: drawing.Look
    carrier: Carrier

    def open(self, **address: str) -> None:
        """Find the questionnaire, and set `look` and `carrier`."""
        raise NotImplementedError

    def blank(self, seed: str) -> Place:
        """The first screen. Raises a refusal if this visitor cannot start."""
        raise NotImplementedError

    def find(self, handle: Any) -> Sitting | None:
        """With no handle, the one that the link or the account leads to. Raises `AccessDenied` for another user's."""
        raise NotImplementedError

    def start(self, seed: str, tongue: Tongue) -> Any:
        """Store a new sitting, and give its handle."""
        raise NotImplementedError

    def play(self, handle: Any, move: Move) -> None:
        raise NotImplementedError

    def check_can_go_on(self, sitting: Sitting) -> None:
        """Raises a refusal if an unfinished sitting could not be finished now."""

    @classmethod
    def as_page(cls) -> Any:
        # A frame on another site gets no cookies, and so no CSRF token. `post` asks the browser instead.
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
        return view.look.title

    @property
    def caller(self) -> User | None:
        return signed_in(self.request.user)

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        self.open(**kwargs)
        try:
            response = super().dispatch(request)
        except NotSignedIn:
            response = self._ask_to_sign_in()
        except Refusal as refusal:
            response = self._refuse(refusal)
        response["X-Robots-Tag"] = "noindex"
        # A browser applies `form-action` to the redirect that follows a form, wherever that leads in turn.
        policy = {"form-action": ["'self'", "https:", "http:"]} if self.look.redirect_url else {}
        if self.look.is_embedded:
            policy["frame-ancestors"] = ["*"]
            response.xframe_options_exempt = True  # type: ignore[attr-defined]
        response._csp_replace = policy  # type: ignore[attr-defined]
        return response

    def get(self, request: HttpRequest) -> HttpResponse:
        carried = request.GET.get("r")
        if carried and carried == self.carrier.cookie:
            return HttpResponseRedirect(self.carrier.address(r=None, notice=request.GET.get("notice")))
        sitting = self._sitting(carried)
        if sitting is None or self._is_left_behind(sitting):
            key = idempotency.new_form_key()
            return self._draw(Sitting(None, self.blank(_seed_of(key))), key=key)
        if sitting.result:
            return self._keep(self._draw_end(sitting, sitting.result), sitting)
        self.check_can_go_on(sitting)
        return self._keep(self._draw(sitting, notice=str(_NOTICES.get(request.GET.get("notice", ""), ""))), sitting)

    def post(self, request: HttpRequest) -> HttpResponse:
        if not is_from_this_site(request):
            raise AccessDenied(_("This form can be sent only from its own page."))
        key = request.POST.get("key", "").replace("\0", "")[:64] or idempotency.new_form_key()
        sitting = self._posted_sitting(key)
        if sitting.result:
            return self._answer_save(sitting, ActionNotAvailable(_("These answers have already been submitted.")))
        screen = sitting.place.walk.screen
        is_current = screen is not None and request.POST.get("screen") == sitting.place.state_name
        typed = (
            posted_entries(screen.inputs, request.POST) if screen and is_current and not sitting.place.is_aside else {}
        )
        action = request.POST.get("action", None if "locale" in request.POST else Action.CONTINUE)
        if sitting.handle is None and action is None:
            return self._draw(sitting, key=key, typed=typed)
        try:
            if sitting.is_expired:
                return self._start_over(sitting, key, typed)
            sitting = sitting if sitting.handle else self._started(key, sitting.place)
            return self._move(sitting, key, action, typed)
        except StaleState:
            # The same page again is a double click, and needs no explaining.
            is_repeat = (self.find(sitting.handle) or sitting).place.writer == key
            return self._answer_save(sitting, StaleState(_NOTICES["stale"]), notice=None if is_repeat else "stale")
        except NotSignedIn:
            raise
        except Refusal as refusal:
            # The other half of a double click may have ended it meanwhile.
            if action == "save" or (sitting.handle and (self.find(sitting.handle) or sitting).result):
                return self._answer_save(sitting, refusal)
            return self._draw(sitting, key=key, typed=typed, notice=refusal.message)

    def _move(self, sitting: Sitting, key: str, action: str | None, typed: Entries) -> HttpResponse:
        tongue, revision = self._tongue(sitting.place), self.request.POST.get("revision", "")
        save = Move(
            None,
            lambda screen: {item.name: answer_in(item, typed, Keyboard(tongue.typing)) for item in screen.inputs},
            tongue.content,
            self.request.POST.get("screen", ""),
            int(revision) if revision.isdecimal() and len(revision) < 10 else None,
            key,
            typed,
        )
        if action == Action.CANCEL and not self.look.can_cancel:
            raise ActionNotAvailable
        try:
            self.play(sitting.handle, save if action in (None, "save", "later") else replace(save, action=action))
        except (Unanswered, Refusal) as failure:
            # Whatever is wrong, what was typed is kept, unless that is itself what cannot be done.
            with suppress(Refusal):
                self.play(sitting.handle, save)
            if isinstance(failure, Refusal):
                raise
            return self._draw(self.find(sitting.handle) or sitting, key=key, typed=typed, faults=failure.faults)
        sitting = self.find(sitting.handle) or sitting
        if action in ("save", "later"):
            self.check_can_go_on(sitting)
        if action == "later":
            link = f"{settings.PUBLIC_URL}{self.request.path}?r={self.carrier.signed(sitting.handle)}"
            return self._keep(
                self._render(
                    "later", sitting.place, link=link, back=self.carrier.address(r=self.carrier.signed(sitting.handle))
                ),
                sitting,
            )
        if sitting.result and self.look.redirect_url:
            return self._keep(HttpResponseRedirect(self.look.redirect_url, status=303), sitting)
        return self._answer_save(sitting)

    def _answer_save(self, sitting: Sitting, refusal: Refusal | None = None, notice: str | None = None) -> HttpResponse:
        """An autosave gets JSON. A pressed button is sent on to where the sitting now is."""
        response: HttpResponse
        if self.request.POST.get("action") != "save":
            has_cookie = self.carrier.cookie == self.carrier.signed(sitting.handle)
            response = HttpResponseRedirect(
                self.carrier.address(r=None if has_cookie else self.carrier.signed(sitting.handle), notice=notice),
                status=303,
            )
        elif refusal:
            response = JsonResponse({"message": refusal.message}, status=429 if refusal.status == 429 else 409)
        else:
            response = JsonResponse(
                {"sitting": self.carrier.signed(sitting.handle), "revision": sitting.place.revision}
            )
        return self._keep(response, sitting)

    def _sitting(self, carried: str | None) -> Sitting | None:
        if carried:
            try:
                return self.find(self.carrier.unsigned(carried))
            except AccessDenied:
                raise NotSignedIn from None
        # A cookie may be that of whoever used this browser before.
        with suppress(AccessDenied):
            if sitting := self.find(self.carrier.unsigned(self.carrier.cookie)):
                return sitting
        return self.find(None)

    def _posted_sitting(self, key: str) -> Sitting:
        """A first page names none. Since it was loaded, its own autosave or another tab may have started one."""
        carried = self.request.POST.get("sitting")
        carried = carried or self.carrier.signed(idempotency.kept_for_form(self.request, {}))
        sitting = self._sitting(carried)
        if sitting and (carried or not self._is_left_behind(sitting)):
            return sitting
        return Sitting(None, self.blank(_seed_of(key)))

    def _started(self, key: str, place: Place, **values: Any) -> Sitting:
        def admit() -> None:
            if self.caller is None:
                ANONYMOUS_CREATIONS.spend(client_address(self.request))

        handle = idempotency.once_for_form(
            self.request, values, lambda: self.start(_seed_of(key), self._tongue(place)), admit=admit
        )
        return self.find(handle) or Sitting(handle, place)

    def _start_over(self, expired: Sitting, key: str, typed: Entries) -> HttpResponse:
        if self.request.POST.get("action") == "save":
            return self._answer_save(expired, Refusal(_NOTICES["expired"]))
        sitting = self._started(key, expired.place, after=self.carrier.signed(expired.handle))
        self.play(sitting.handle, Move(None, writer=key, entries=typed))
        return self._answer_save(sitting, notice="expired")

    def _is_left_behind(self, sitting: Sitting) -> bool:
        return sitting.is_expired or bool(sitting.result and "again" in self.request.GET and self._can_repeat(sitting))

    def _can_repeat(self, sitting: Sitting) -> bool:
        return self.look.can_repeat or sitting.is_cancelled

    def _keep(self, response: HttpResponse, sitting: Sitting) -> HttpResponse:
        return self.carrier.keep(response, sitting.handle)

    def _tongue(self, place: Place) -> Tongue:
        return Tongue.choose(wanted_languages(self.request), place.walk.definition.languages)

    def _render(self, name: str, place: Place, /, **context: Any) -> HttpResponse:
        frame = drawing.frame(self.look, place.walk.definition, self._tongue(place))
        return render(self.request, f"questionnaires/{name}.html", frame | context)

    def _draw(
        self,
        sitting: Sitting,
        *,
        key: str = "",
        typed: Entries | None = None,
        faults: Mapping[str, BadValue] | None = None,
        notice: str = "",
    ) -> HttpResponse:
        place, screen = sitting.place, sitting.place.walk.screen
        if screen is None:
            return self._draw_end(replace(sitting, ending=place.walk.flow.ending), place.walk.flow)
        context = drawing.screen_context(place, screen, self._tongue(place), typed or {}, faults or {})
        again = None if sitting.handle else self.request.GET.get("again")
        form = {
            "key": key or idempotency.new_form_key(),
            "sitting": self.carrier.signed(sitting.handle),
            "target": self.carrier.address(again=again),
        }
        return self._keep(self._render("screen", place, notice=notice, **form, **context), sitting)

    def _draw_end(self, sitting: Sitting, result: Flow) -> HttpResponse:
        context = drawing.ending_context(result.in_language(self._tongue(sitting.place).content), sitting.ending)
        again = self.carrier.address(r=None, again="1") if self._can_repeat(sitting) else ""
        return self._render("end", sitting.place, **context, is_cancelled=sitting.is_cancelled, again=again)

    def _ask_to_sign_in(self) -> HttpResponse:
        if self.request.POST.get("action") == "save":
            return JsonResponse(
                {"message": _("You are signed out. Sign in from another tab, and then continue here.")}, status=409
            )
        if self.look.is_embedded:
            return render(
                self.request,
                "questionnaires/closed.html",
                {"look": self.look, "message": _("Sign in to answer."), "link": self.carrier.address()},
            )
        return redirect_to_login(self.carrier.address())

    def _refuse(self, refusal: Refusal) -> HttpResponse:
        if self.request.POST.get("action") == "save":
            return JsonResponse({"message": refusal.message}, status=409)
        status = 200 if refusal.status == 400 else refusal.status
        return render(
            self.request, "questionnaires/closed.html", {"look": self.look, "message": refusal.message}, status=status
        )


def _seed_of(key: str) -> str:
    """The first screen is drawn before its sitting exists, and must keep its random values."""
    return salted_hmac("seed", key, algorithm="sha256").hexdigest()[:32]
