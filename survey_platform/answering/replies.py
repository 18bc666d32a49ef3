"""What a questionnaire's view answers with: its pages, its redirects, and JSON for an autosave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from survey_platform.answering import drawing
from survey_platform.answering.carrier import Carrier
from survey_platform.answering.posted import PageAction, Posted, signed_version
from survey_platform.answering.sitting import Sitting
from survey_platform.api import idempotency
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import NotSignedIn, Refusal
from survey_platform.pages.accent import stylesheet_url
from survey_platform.pages.base import wanted_languages
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, Unsaved


class Notice(StrEnum):
    """Why a browser was sent to a page. It travels in the address."""

    STALE = "stale"
    EXPIRED = "expired"
    CHANGED = "changed"
    GONE = "gone"
    BAD_LINK = "bad_link"
    RESTORED = "restored"
    DONE = "done"


MESSAGES: dict[str, Any] = {
    Notice.STALE: gettext_lazy("That page was out of date, so nothing on it was saved. This is where you are now."),
    Notice.EXPIRED: gettext_lazy(
        "Your earlier answers have expired, so this starts again. What you just typed is kept."
    ),
    Notice.CHANGED: gettext_lazy("The questions have changed. What you typed is kept. Check it, and then continue."),
    Notice.GONE: gettext_lazy("The answers that were saved earlier have expired or were removed."),
    Notice.BAD_LINK: gettext_lazy("This link does not lead to saved answers. Check that all of it was copied."),
    Notice.RESTORED: gettext_lazy("What you typed earlier has been restored."),
}


@dataclass(frozen=True)
class Replies:
    request: HttpRequest
    look: drawing.Look
    carrier: Carrier
    posted: Posted

    def language_choice(self, definition: Definition | None) -> LanguageChoice:
        offered = definition.languages if definition else [settings.LANGUAGE_CODE]
        return LanguageChoice.choose(wanted_languages(self.request), offered)

    def screen(
        self,
        sitting: Sitting,
        *,
        key: str = "",
        typed: Entries | None = None,
        faults: Mapping[str, BadValue] | None = None,
        **context: Any,
    ) -> HttpResponse:
        place, screen = sitting.place, sitting.place.walk.screen
        if screen is None:
            return self.end(sitting)
        drawn = drawing.screen_context(
            place, screen, self.language_choice(place.walk.definition), typed or {}, faults or {}
        )
        offer = {"unsaved": place.unsaved, "can_apply": bool(place.applicable_unsaved())}
        return self._page("screen", sitting, drawn | offer | self._form(sitting, key) | context)

    def last_step(self, sitting: Sitting, typed: Entries) -> HttpResponse:
        definition = sitting.place.walk.definition
        keyboard = self.posted.keyboard(self.language_choice(definition), definition)
        context = drawing.last_step_context(sitting.place, keyboard, typed)
        return self._page("last_step", sitting, context | self._form(sitting, self.posted.key))

    def later(self, sitting: Sitting) -> HttpResponse:
        signed = self.carrier.signed(sitting.handle)
        link = f"{settings.PUBLIC_URL}{self.request.path}?r={signed}"
        return self._page("later", sitting, {"link": link, "back": self._address_of(sitting)})

    def end(self, sitting: Sitting, unsaved: Sequence[Unsaved] = (), *, is_too_late: bool = False) -> HttpResponse:
        flow = sitting.result or sitting.place.walk.flow
        ending = sitting.ending if sitting.result else flow.ending
        can_repeat = self.look.can_repeat or sitting.is_cancelled
        context = drawing.ending_context(flow, ending, self.language_choice(flow.definition)) | {
            "is_cancelled": sitting.is_cancelled,
            "is_too_late": is_too_late,
            "is_just_done": self.request.method == "POST" or self.request.GET.get("notice") == Notice.DONE,
            "unsaved": unsaved,
            "again": self.carrier.address(r=None, again="1") if can_repeat else "",
        }
        return self._page("end", sitting, context)

    def onward(self, sitting: Sitting, notice: Notice | None = None) -> HttpResponse:
        """Send the browser to where the sitting now is. A frame or a script leaves this site from the last page."""
        is_plain = not self.look.is_embedded and "X-Requested-With" not in self.request.headers
        if sitting.result and self.look.redirect_url and is_plain:
            return self._keep(HttpResponseRedirect(self.look.redirect_url, status=303), sitting)
        address = self._address_of(sitting, Notice.DONE if sitting.result else notice)
        return self._keep(HttpResponseRedirect(address, status=303), sitting)

    def saved(self, sitting: Sitting) -> HttpResponse:
        fields = {"sitting": self.carrier.signed(sitting.handle), "revision": sitting.place.revision}
        return self._keep(JsonResponse(fields), sitting)

    def not_saved(self, refusal: Refusal, **more: Any) -> HttpResponse:
        return JsonResponse({"message": refusal.message, **more}, status=429 if refusal.status == 429 else 409)

    def refusal(self, refusal: Refusal, unsaved: Sequence[Unsaved] = ()) -> HttpResponse:
        """With `unsaved`, the page shows what was typed and can send it again."""
        link = ""
        if isinstance(refusal, NotSignedIn):
            to_sign_in = redirect_to_login(self.carrier.address())
            if self.posted.version or self.posted.is_autosave:
                refusal = Refusal(_("You are signed out. Sign in from another tab, and then continue here."))
            elif self.look.is_embedded:
                refusal = Refusal(_("Sign in to answer."))
            else:
                return to_sign_in
            link = to_sign_in.url
        if self.posted.is_autosave:
            return self.not_saved(refusal, link=link)
        fields = dict(self.posted.fields.lists()) if unsaved else {}
        if self.posted.action == PageAction.RECOVER:
            fields["action"] = [PageAction.REDRAW]
        context = {"message": refusal.message, "link": link, "unsaved": unsaved, "hidden": fields.items()}
        context |= {"look": self.look, "accent_url": stylesheet_url(self.look.colour), "carrier": self.carrier}
        status = 200 if refusal.status == 400 else refusal.status
        return render(self.request, "questionnaires/closed.html", context, status=status)

    def _address_of(self, sitting: Sitting, notice: Notice | None = None) -> str:
        """Each screen has an address of its own, so that the browser's Back button leads to the one before."""
        has_cookie = self.carrier.remembered()[:1] == [sitting.handle]
        return self.carrier.address(
            r=None if has_cookie else self.carrier.signed(sitting.handle),
            step=None if sitting.result else str(sitting.place.step),
            notice=notice,
        )

    def _form(self, sitting: Sitting, key: str) -> dict[str, Any]:
        return {
            "key": key or idempotency.new_form_key(),
            "sitting": self.carrier.signed(sitting.handle),
            "revision": sitting.place.revision,
            "version": signed_version(sitting.version),
            "target": self.carrier.address(again=None if sitting.handle else self.request.GET.get("again")),
        }

    def _page(self, name: str, sitting: Sitting, context: dict[str, Any]) -> HttpResponse:
        definition = sitting.place.walk.definition
        frame = drawing.frame(self.look, definition, self.language_choice(definition)) | {"carrier": self.carrier}
        return self._keep(render(self.request, f"questionnaires/{name}.html", frame | context), sitting)

    def _keep(self, response: HttpResponse, sitting: Sitting) -> HttpResponse:
        if sitting.result and self.look.is_once_per_browser:
            self.carrier.note_completion(response)
        return self.carrier.keep(response, sitting.handle)
