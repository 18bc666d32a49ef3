"""A draft, answered with the real renderer and logic. The way so far is in the page, so nothing is stored."""

import secrets
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any

from csp.decorators import csp_replace
from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone, translation

from survey_platform.answering import contexts
from survey_platform.answering.posted import PostedForm
from survey_platform.builder import documents, drafts
from survey_platform.builder.subjects import Subject
from survey_platform.foundations.languages import LanguageChoice, site_language
from survey_platform.foundations.refusals import Invalid, Refusal
from survey_platform.pages.base import wanted_languages
from survey_platform.questionnaires.definition import Definition, Document, Page
from survey_platform.questionnaires.flow import Circumstances
from survey_platform.questionnaires.walk import Apart, Unanswered, screens
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, WouldFinish
from survey_platform.responses.position import Position


def preview(request: HttpRequest, subject: Subject) -> HttpResponse:
    """`?page=` and `?item=`, or `?ending=`, name where to begin. That place is shown whatever its condition."""
    draft, theme = drafts.working(subject), replace(subject.look, is_embedded=True, can_cancel=False)
    with translation.override(site_language(wanted_languages(request))):
        try:
            if documents.is_empty(draft.document):
                raise drafts.NothingToAsk("Add a question, and it appears here.")
            definition = subject.definition(_opened(draft.document, request.GET.dict()))
        except Refusal as refusal:
            message = "Mend the problems to see the preview." if isinstance(refusal, Invalid) else refusal.message
            response = _render(request, "closed", {"theme": theme, "message": message})
        else:
            language_choice = LanguageChoice.choose(wanted_languages(request), definition.languages)
            signer = signing.Signer(salt=f"preview:{subject.key}:{draft.revision}:{draft.base}")
            response = _Trial(request, subject.apart, theme, definition, language_choice, signer).respond()
    response["X-Frame-Options"] = "SAMEORIGIN"
    csp_replace({"frame-ancestors": ["'self'"]})(lambda request: response)(request)
    return response


def _opened(document: Document, start: Mapping[str, str]) -> Document:
    """The conditions are kept beside `true()`, since they also decide where a screen ends."""
    document = deepcopy(document)
    for page in [*document["pages"], *(document.get("endings") or [])]:
        if page.get("name") in (start.get("page"), start.get("ending")):
            for holder in [page, *(item for item in page.get("items") or [] if item.get("name") == start.get("item"))]:
                if holder.get("relevant"):
                    holder["relevant"] = f"true() or ({holder['relevant']})"
    return document


@dataclass(frozen=True)
class _Trial:
    request: HttpRequest
    apart: Apart | None
    theme: contexts.PageTheme
    definition: Definition
    language_choice: LanguageChoice
    signer: signing.Signer

    def respond(self) -> HttpResponse:
        try:
            position = self._load(self.signer.unsign_object(self.request.POST.get("sitting", "")))
        except signing.BadSignature:
            return self._begin()
        posted = PostedForm(self.request.POST)
        # Nothing else writes to a trial, so no page of it is out of date.
        move = replace(posted.move(position, self.language_choice), revision=None)
        try:
            with suppress(Refusal):
                position = position.after(move, timezone.now())
        except Unanswered as failure:
            return self._draw(position, move.entries, failure.faults)
        except WouldFinish:
            context = contexts.last_step_context(
                position, posted.formatter(self.language_choice, self.definition), move.entries
            )
            return self._page("last_step", context | self._form(position))
        return self._draw(position, {}, {})

    def _load(self, stored: Mapping[str, Any]) -> Position:
        circumstances = Circumstances(timezone.now(), seed=secrets.token_hex(16))
        return Position.load(self.definition, stored, circumstances, self.apart)

    def _begin(self) -> HttpResponse:
        position, start = self._load({}), self.request.GET
        if ending := next((each for each in self.definition.endings if each.name == start.get("ending")), None):
            return self._draw_end(position, ending)
        number = next((n for n, page in enumerate(self.definition.pages) if page.name == start.get("page")), 0)
        begins = (number, 0)
        for screen in screens(position.walk.flow, begins, self.apart):
            if any(item.name == start.get("item") for item in screen.items):
                break
            begins = screen.end
        else:
            begins = (number, 0)
        return self._draw(self._load({"steps": [{"end": begins, "answers": {}}]}) if any(begins) else position, {}, {})

    def _draw(self, position: Position, typed: Entries, faults: Mapping[str, BadValue]) -> HttpResponse:
        if position.walk.screen is None:
            return self._draw_end(position, position.walk.flow.ending)
        context = contexts.screen_context(position, position.walk.screen, self.language_choice, typed, faults)
        return self._page("screen", context | self._form(position))

    def _form(self, position: Position) -> dict[str, str]:
        query = self.request.GET.copy()
        query["locale"] = self.language_choice.typing
        return {
            "sitting": self.signer.sign_object(position.stored(), compress=True),
            "target": f"{self.request.path}?{query.urlencode()}",
        }

    def _draw_end(self, position: Position, ending: Page | None) -> HttpResponse:
        context = contexts.ending_context(position.walk.flow, ending, self.language_choice)
        return self._page("end", context | {"again": self.request.path})

    def _page(self, name: str, context: dict[str, Any]) -> HttpResponse:
        return _render(
            self.request, name, contexts.base_context(self.theme, self.definition, self.language_choice) | context
        )


def _render(request: HttpRequest, name: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, "admin/builder/preview.html", context | {"real_page": f"questionnaires/{name}.html"})
