"""Handles double clicks: a form that is posted twice runs its view once, and both requests get the same response.

A browser shows only the second response, and may or may not have stored the cookies of the first. So the
second request can come during the first or after it, and with the old session and CSRF cookies or with the new.
`idempotency.once_for_form` cannot be used here: it holds a transaction open, and its key includes the signed-in user.
"""

import json
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import wraps
from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.middleware.csrf import rotate_token
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.utils.safestring import SafeString
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from survey_platform.api.models import KeptAnswer
from survey_platform.foundations.encryption import Seal
from survey_platform.foundations.hashing import is_same_secret, keyed_hash

View = Callable[..., Any]

KEPT_FOR = timedelta(seconds=30)
_POLL_SECONDS = 0.05
_PURPOSE = "double-click"
_MASKED_TOKEN_LENGTH = 64


class ShownOnce(HttpResponse):
    """A response that cannot be requested again, such as a page with a new secret. A double click replays it."""

    def __init__(self, request: HttpRequest, template: str, context: dict[str, Any]) -> None:
        super().__init__(render_to_string(template, context, request))


def deduplicate_posts(view: View) -> View:
    """Decorate a view so that a repeated POST gets the first one's redirect or `ShownOnce` response.

    Other responses, such as a form with errors, changed nothing and are not replayed.
    """
    if getattr(view, "csrf_exempt", False):
        return view

    @csrf_exempt  # Signing in changes the CSRF cookie, so only requests that are not replays are checked, below.
    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not _is_from_a_rendered_form(request):
            return csrf_protect(view)(request, *args, **kwargs)  # type: ignore[no-any-return]
        post = _FormPost(request)
        run_once: View = csrf_protect(lambda request: post.run_once(lambda: view(request, *args, **kwargs)))
        return post.replay() or run_once(request)

    return wrapper


def _is_from_a_rendered_form(request: HttpRequest) -> bool:
    """Return whether a POST has a masked CSRF token. The mask is new for each page load, so it identifies one."""
    is_post = request.method == "POST"
    return is_post and len(request.POST.get("csrfmiddlewaretoken", "")) == _MASKED_TOKEN_LENGTH and not request.FILES


@dataclass(frozen=True)
class _StoredResponse:
    """The response to the first POST, with the browser's cookies before it and its session after it."""

    status: int
    location: str
    page: str
    # Each message's level, its text, and whether that is HTML.
    notes: list[tuple[int, str, bool]]
    cookies_before: str
    session_after: str


class _FormPost:
    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        # The stored row can be found and opened only with all that the form sent, its token included.
        sent = json.dumps([request.get_full_path(), sorted(request.POST.lists())])
        self.digest = keyed_hash(_PURPOSE, sent)
        self.seal = Seal(_PURPOSE, sent)
        self.row = KeptAnswer.objects.filter(digest=self.digest)
        self.session_key = request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")
        self.cookies = json.dumps([self.session_key, request.COOKIES.get(settings.CSRF_COOKIE_NAME)])

    def run_once(self, call_view: Callable[[], HttpResponse]) -> HttpResponse:
        self.row.filter(expires_at__lte=timezone.now()).delete()
        _row, is_first = KeptAnswer.objects.get_or_create(
            digest=self.digest, defaults={"expires_at": timezone.now() + KEPT_FOR}
        )
        if not is_first:
            self._wait_for_the_first()
            return self.replay() or call_view()
        try:
            response = call_view()
            if isinstance(response, HttpResponseRedirect | ShownOnce):
                self._store(response)
            return response
        finally:
            self.row.filter(sealed=b"").delete()

    def replay(self) -> HttpResponse | None:
        """Return the stored response, but only to the browser that caused it, and only until that signs out."""
        row = self.row.filter(expires_at__gt=timezone.now()).exclude(sealed=b"").first()
        if row is None:
            return None
        stored = _StoredResponse(**self.seal.open(row.sealed))
        has_the_session = bool(self.session_key) and is_same_secret(self.session_key, stored.session_after)
        if not (has_the_session or is_same_secret(self.cookies, stored.cookies_before)):
            return None
        if stored.session_after:
            session = import_module(settings.SESSION_ENGINE).SessionStore(stored.session_after)
            if not session.exists(stored.session_after):
                return None
            if not has_the_session:
                session.modified = True  # So that its cookie is sent.
                self.request.session = session
                rotate_token(self.request)
        return self._response_from(stored)

    def _wait_for_the_first(self) -> None:
        for _attempt in range(round(KEPT_FOR.total_seconds() / _POLL_SECONDS)):
            if not self.row.filter(sealed=b"", expires_at__gt=timezone.now()).exists():
                return
            time.sleep(_POLL_SECONDS)

    def _store(self, response: HttpResponse) -> None:
        session = self.request.session
        if session.modified and not session.is_empty():
            session.save()  # The repeat may read it before the middleware has saved it.
        stored = _StoredResponse(
            status=response.status_code,
            location=response.get("Location", ""),
            page=response.text,
            notes=self._pending_messages(),
            cookies_before=self.cookies,
            session_after=session.session_key or "",
        )
        self.row.update(sealed=self.seal.close(asdict(stored)), expires_at=timezone.now() + KEPT_FOR)

    def _pending_messages(self) -> list[tuple[int, str, bool]]:
        storage: Any = messages.get_messages(self.request)
        if storage.used:
            return []
        notes = [(note.level, str(note.message), isinstance(note.message, SafeString)) for note in storage]
        storage.used = False
        return notes

    def _response_from(self, stored: _StoredResponse) -> HttpResponse:
        # Reading the messages discards the copies that came in the first response's cookies.
        list(messages.get_messages(self.request))
        for level, text, is_html in stored.notes:
            messages.add_message(self.request, level, SafeString(text) if is_html else text)
        response = HttpResponseRedirect(stored.location) if stored.location else HttpResponse(stored.page)
        response.status_code = stored.status
        add_never_cache_headers(response)
        return response
