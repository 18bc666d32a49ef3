"""Finds the questionnaire and the response that a request is about, and starts a response when there is none."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.http import HttpRequest, QueryDict
from django.utils import timezone

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import signed_in
from survey_platform.answering.contexts import PageTheme
from survey_platform.answering.draft_cookie import DraftCookie
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.posted import PageAction, PostedForm
from survey_platform.answering.replies import MESSAGES, Notice, choose_language
from survey_platform.api import idempotency
from survey_platform.api.address import client_address
from survey_platform.api.limits import ANONYMOUS_CREATIONS
from survey_platform.foundations.hashing import keyed_hash
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import AccessDenied, NotSignedIn, Refusal
from survey_platform.pages.base import is_from_this_site
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.flow import Circumstances
from survey_platform.questionnaires.walk import Apart
from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.position import Position


class ResponseFinder(ABC):
    """Finds the response for one request. Each app's subclass resolves its own URLs, and decides who may answer."""

    kind: ResponseKind
    # The app's rule for which items need a screen of their own.
    apart: Apart | None = None
    # `open` sets these: the object that the URL refers to, and the definition and version key for a new response.
    link: Any
    definition: Definition
    version: str

    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        # `open` replaces these two. The defaults are for the error page that is shown if it fails.
        self.theme = PageTheme("", is_embedded=request.headers.get("Sec-Fetch-Dest") == "iframe")
        self.cookie = DraftCookie(request, "")

    @abstractmethod
    def open(self, **address: str) -> None:
        """Find the questionnaire at this address, or raise a refusal."""

    @abstractmethod
    def find(self, handle: Any) -> ResponseInProgress | None:
        """Find a response, or without a handle the link's or account's draft. Another user's raises `AccessDenied`."""

    @abstractmethod
    def create(self, seed: str, language_choice: LanguageChoice) -> Any:
        """Store a new response, and return its handle."""

    def check_can_start(self) -> None:  # noqa: B027
        """Raise a refusal if this visitor cannot start a response."""

    def check_can_continue(self) -> None:  # noqa: B027
        """Raise a refusal if a draft could not be completed now."""

    @property
    def caller(self) -> User | None:
        return signed_in(self.request.user)

    @cached_property
    def posted(self) -> PostedForm:
        """The posted form. A POST from another site is treated as empty, so it is never shown or sent again."""
        fields = self.request.POST
        if not is_from_this_site(self.request):
            fields = QueryDict("action=save" if fields.get("action") == PageAction.AUTOSAVE else "")
        return PostedForm(fields)

    @cached_property
    def shown_definition(self) -> Definition | None:
        """The version that the posted page showed. This works even after `open` has failed."""
        return self.kind.definition_with_key(self.posted.version) if self.posted.version else None

    def blank(self, key: str) -> ResponseInProgress:
        """Return the first screen of a response that is not stored yet, for the form with this key."""
        self.check_can_start()
        circumstances = Circumstances(timezone.now(), seed=_seed_of(key))
        position = Position.load(self.definition, {}, circumstances, self.apart)
        return ResponseInProgress(None, position, version=self.version)

    def start(self, *, after: Any = None) -> ResponseInProgress:
        """Store a new response. A repeated POST gets the same one, unless that is the draft given as `after`."""

        def admit() -> None:
            if self.caller is None:
                ANONYMOUS_CREATIONS.spend(client_address(self.request))

        def create() -> Any:
            return self.create(_seed_of(self.posted.key), choose_language(self.request, self.definition))

        values = {"after": self.cookie.signed(after)} if after else {}
        if draft := self.find(idempotency.once_for_form(self.request, values, create, admit=admit)):
            return draft
        raise Refusal(MESSAGES[Notice.GONE])

    def find_signed(self, signed_handle: str) -> ResponseInProgress | None:
        handle = self.cookie.unsigned(signed_handle)
        try:
            return self.find(handle) if handle else None
        except AccessDenied:
            raise NotSignedIn from None

    def find_remembered(self) -> ResponseInProgress | None:
        for handle in self.cookie.remembered():
            # The cookie may belong to somebody who used this browser earlier.
            with suppress(AccessDenied):
                if draft := self.find(handle):
                    return draft
        return self.find(None)

    def find_posted(self) -> ResponseInProgress:
        """Find the form's response. A first page has no handle, but its autosave or another tab may have made one."""
        signed_handle = self.posted.text("sitting") or self.cookie.signed(
            idempotency.stored_form_result(self.request, {})
        )
        if handle := self.cookie.unsigned(signed_handle):
            draft = self.find_signed(signed_handle)
            return draft or replace(self.blank(self.posted.key), handle=handle, is_expired=True)
        draft = self.find_remembered()
        return draft if draft and not self.needs_replacing(draft) else self.blank(self.posted.key)

    def needs_replacing(self, draft: ResponseInProgress) -> bool:
        """Return whether the visitor gets a new response in place of this one."""
        can_repeat = self.theme.can_repeat or draft.is_cancelled
        return draft.is_expired or bool(draft.result and "again" in self.request.GET and can_repeat)


def _seed_of(key: str) -> str:
    """Derive the random seed from the form's key, because the first screen is shown before its response is stored."""
    return keyed_hash("seed", key)[:32]
