"""Previews a draft with the real renderer and logic. Progress is kept in a signed form field, and is not stored."""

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
    """Show the preview. It starts at `?page=` and `?item=`, or at `?ending=`, even if their conditions are false."""
    draft, theme = drafts.working_draft(subject), replace(subject.look, is_embedded=True, can_cancel=False)
    with translation.override(site_language(wanted_languages(request))):
        try:
            if documents.is_empty(draft.document):
                raise drafts.NothingToAsk("Add a question, and it appears here.")
            definition = subject.definition(_with_start_shown(draft.document, request.GET.dict()))
        except Refusal as refusal:
            message = "Mend the problems to see the preview." if isinstance(refusal, Invalid) else refusal.message
            response = _render(request, "closed", {"theme": theme, "message": message})
        else:
            language_choice = LanguageChoice.choose(wanted_languages(request), definition.languages)
            signer = signing.Signer(salt=f"preview:{subject.key}:{draft.revision}:{draft.base}")
            response = _Preview(request, subject.apart, theme, definition, language_choice, signer).respond()
    response["X-Frame-Options"] = "SAMEORIGIN"
    csp_replace({"frame-ancestors": ["'self'"]})(lambda request: response)(request)
    return response


def _with_start_shown(document: Document, start: Mapping[str, str]) -> Document:
    """Make the start's conditions true. They stay after `true() or`, since they also decide where a screen ends."""
    document = deepcopy(document)
    for page in [*document["pages"], *(document.get("endings") or [])]:
        if page.get("name") in (start.get("page"), start.get("ending")):
            for owner in [page, *(item for item in page.get("items") or [] if item.get("name") == start.get("item"))]:
                if owner.get("relevant"):
                    owner["relevant"] = f"true() or ({owner['relevant']})"
    return document


@dataclass(frozen=True)
class _Preview:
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
            return self._start()
        posted = PostedForm(self.request.POST)
        # Nothing else changes a preview's state, so its revision is never out of date.
        move = replace(posted.move(position, self.language_choice), revision=None)
        try:
            with suppress(Refusal):
                position = position.after(move, timezone.now())
        except Unanswered as failure:
            return self._render_screen(position, move.entries, failure.faults)
        except WouldFinish:
            formatter = posted.formatter(self.language_choice, self.definition)
            context = contexts.last_step_context(position, formatter, move.entries)
            return self._page("last_step", context | self._form_context(position))
        return self._render_screen(position, {}, {})

    def _load(self, stored: Mapping[str, Any]) -> Position:
        circumstances = Circumstances(timezone.now(), seed=secrets.token_hex(16))
        return Position.load(self.definition, stored, circumstances, self.apart)

    def _start(self) -> HttpResponse:
        position, start = self._load({}), self.request.GET
        if ending := next((page for page in self.definition.endings if page.name == start.get("ending")), None):
            return self._render_ending(position, ending)
        number = next((n for n, page in enumerate(self.definition.pages) if page.name == start.get("page")), 0)
        screen_start = (number, 0)
        for screen in screens(position.walk.flow, screen_start, self.apart):
            if any(item.name == start.get("item") for item in screen.items):
                break
            screen_start = screen.end
        else:
            screen_start = (number, 0)
        if any(screen_start):
            position = self._load({"steps": [{"end": screen_start, "answers": {}}]})
        return self._render_screen(position, {}, {})

    def _render_screen(self, position: Position, typed: Entries, faults: Mapping[str, BadValue]) -> HttpResponse:
        if position.walk.screen is None:
            return self._render_ending(position, position.walk.flow.ending)
        context = contexts.screen_context(position, position.walk.screen, self.language_choice, typed, faults)
        return self._page("screen", context | self._form_context(position))

    def _form_context(self, position: Position) -> dict[str, str]:
        query = self.request.GET.copy()
        query["locale"] = self.language_choice.typing
        return {
            "sitting": self.signer.sign_object(position.stored(), compress=True),
            "target": f"{self.request.path}?{query.urlencode()}",
        }

    def _render_ending(self, position: Position, ending: Page | None) -> HttpResponse:
        context = contexts.ending_context(position.walk.flow, ending, self.language_choice)
        return self._page("end", context | {"again": self.request.path})

    def _page(self, name: str, context: dict[str, Any]) -> HttpResponse:
        return _render(
            self.request, name, contexts.base_context(self.theme, self.definition, self.language_choice) | context
        )


def _render(request: HttpRequest, name: str, context: dict[str, Any]) -> HttpResponse:
    return render(request, "admin/builder/preview.html", context | {"real_page": f"questionnaires/{name}.html"})
