"""Builds the HTTP responses of the questionnaire view: pages, redirects, and JSON for an autosave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from survey_platform.answering import contexts
from survey_platform.answering.draft_cookie import DraftCookie
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.posted import PageAction, PostedForm, signed_version
from survey_platform.api import idempotency
from survey_platform.foundations import languages
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import NotSignedIn, Refusal
from survey_platform.pages.accent import stylesheet_url
from survey_platform.pages.base import wanted_languages
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.local_formats import UNKNOWN_LANGUAGE
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, Unsaved


class Notice(StrEnum):
    """The reason for a redirect. It is passed in the query string, and selects the message that the page shows."""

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


def choose_language(request: HttpRequest, definition: Definition | None) -> LanguageChoice:
    offered = definition.languages if definition else [settings.LANGUAGE_CODE]
    choice = LanguageChoice.choose(wanted_languages(request), offered)
    # Someone whose browser is in another language may not know this language's thousands separator.
    browser_language = languages.base_language(languages.of_browser(request))
    is_foreign = browser_language not in ("", "*", languages.base_language(choice.typing))
    return replace(choice, first=choice.first or UNKNOWN_LANGUAGE) if is_foreign else choice


@dataclass(frozen=True)
class Replies:
    request: HttpRequest
    theme: contexts.PageTheme
    cookie: DraftCookie
    posted: PostedForm

    def screen(
        self,
        draft: ResponseInProgress,
        *,
        key: str = "",
        typed: Entries | None = None,
        faults: Mapping[str, BadValue] | None = None,
        **context: Any,
    ) -> HttpResponse:
        position, screen = draft.position, draft.position.walk.screen
        if screen is None:
            return self.end(draft)
        language_choice = choose_language(self.request, position.walk.definition)
        screen_context = contexts.screen_context(position, screen, language_choice, typed or {}, faults or {})
        offer = {"unsaved": position.unsaved, "can_apply": bool(position.applicable_unsaved())}
        return self._render_page("screen", draft, screen_context | offer | self._form_context(draft, key) | context)

    def last_step(self, draft: ResponseInProgress, typed: Entries) -> HttpResponse:
        definition = draft.position.walk.definition
        formatter = self.posted.formatter(choose_language(self.request, definition), definition)
        context = contexts.last_step_context(draft.position, formatter, typed)
        return self._render_page("last_step", draft, context | self._form_context(draft, self.posted.key))

    def later(self, draft: ResponseInProgress) -> HttpResponse:
        signed = self.cookie.signed(draft.handle)
        link = f"{settings.PUBLIC_URL}{self.request.path}?r={signed}"
        return self._render_page("later", draft, {"link": link, "back": self._screen_url(draft)})

    def end(
        self, draft: ResponseInProgress, unsaved: Sequence[Unsaved] = (), *, is_too_late: bool = False
    ) -> HttpResponse:
        flow = draft.result or draft.position.walk.flow
        ending = draft.ending if draft.result else flow.ending
        can_repeat = self.theme.can_repeat or draft.is_cancelled
        context = contexts.ending_context(flow, ending, choose_language(self.request, flow.definition)) | {
            "is_cancelled": draft.is_cancelled,
            "is_too_late": is_too_late,
            "is_just_done": self.request.method == "POST" or self.request.GET.get("notice") == Notice.DONE,
            "unsaved": unsaved,
            "again": self.cookie.address(r=None, again="1") if can_repeat else "",
        }
        return self._render_page("end", draft, context)

    def redirect(self, draft: ResponseInProgress, notice: Notice | None = None) -> HttpResponse:
        """Redirect to the draft's screen. A frame or a fetch gets the last page instead of `redirect_url`."""
        is_plain = not self.theme.is_embedded and "X-Requested-With" not in self.request.headers
        if draft.result and self.theme.redirect_url and is_plain:
            address = self.theme.redirect_url
        else:
            address = self._screen_url(draft, Notice.DONE if draft.result else notice)
        return self._set_cookies(HttpResponseRedirect(address, status=303), draft)

    def saved(self, draft: ResponseInProgress) -> HttpResponse:
        fields = {"sitting": self.cookie.signed(draft.handle), "revision": draft.position.revision}
        return self._set_cookies(JsonResponse(fields), draft)

    def not_saved(self, refusal: Refusal, **more: Any) -> HttpResponse:
        return JsonResponse({"message": refusal.message, **more}, status=429 if refusal.status == 429 else 409)

    def refusal(self, refusal: Refusal, unsaved: Sequence[Unsaved] = ()) -> HttpResponse:
        """Show why a request was refused. With `unsaved`, the page also shows the input, and can post it again."""
        link = ""
        if isinstance(refusal, NotSignedIn):
            to_sign_in = redirect_to_login(self.cookie.address())
            if self.posted.version or self.posted.is_autosave:
                refusal = Refusal(_("You are signed out. Sign in from another tab, and then continue here."))
            elif self.theme.is_embedded:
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
        context |= {"theme": self.theme, "accent_url": stylesheet_url(self.theme.colour), "cookie": self.cookie}
        status = 200 if refusal.status == 400 else refusal.status
        return render(self.request, "questionnaires/closed.html", context, status=status)

    def _screen_url(self, draft: ResponseInProgress, notice: Notice | None = None) -> str:
        """Return the URL of the draft's screen. Each screen has its own, so that the browser's Back button works."""
        return self.cookie.address(
            r=None if self.cookie.remembered()[:1] == [draft.handle] else self.cookie.signed(draft.handle),
            step=None if draft.result else str(draft.position.step),
            notice=notice,
        )

    def _form_context(self, draft: ResponseInProgress, key: str) -> dict[str, Any]:
        return {
            "key": key or idempotency.new_form_key(),
            "sitting": self.cookie.signed(draft.handle),
            "revision": draft.position.revision,
            "version": signed_version(draft.version),
            "target": self.cookie.address(again=None if draft.handle else self.request.GET.get("again")),
        }

    def _render_page(self, name: str, draft: ResponseInProgress, context: dict[str, Any]) -> HttpResponse:
        definition = draft.position.walk.definition
        base = contexts.base_context(self.theme, definition, choose_language(self.request, definition))
        context = base | {"cookie": self.cookie} | context
        return self._set_cookies(render(self.request, f"questionnaires/{name}.html", context), draft)

    def _set_cookies(self, response: HttpResponse, draft: ResponseInProgress) -> HttpResponse:
        if draft.result and self.theme.is_once_per_browser:
            self.cookie.note_completion(response)
        return self.cookie.keep(response, draft.handle)
