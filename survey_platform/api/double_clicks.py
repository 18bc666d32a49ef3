"""A form that is sent twice acts once, and both requests get the first one's answer.

A browser shows only the answer to the second click, and may or may not have taken the cookies of the first. So the
second request can come during the first or after it, and with the old session and CSRF cookies or with the new.
`idempotency.once_for_form` does not serve here: it holds a transaction open, and it goes by the signed-in user.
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
    """A page that cannot be asked for again, such as one with a new secret."""

    def __init__(self, request: HttpRequest, template: str, context: dict[str, Any]) -> None:
        super().__init__(render_to_string(template, context, request))


def deduplicate_posts(view: View) -> View:
    """The view's redirects and `ShownOnce` pages are repeated. A form that it draws again has changed nothing."""
    if getattr(view, "csrf_exempt", False):
        return view

    @csrf_exempt  # Signing in changes the CSRF cookie, so a repeat is looked for first. All else is checked here.
    @wraps(view)
    def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        def run(request: HttpRequest) -> Any:
            return view(request, *args, **kwargs)

        if not _is_from_a_drawn_form(request):
            return csrf_protect(run)(request)  # type: ignore[no-any-return]
        click = _Click(request)
        return click.repeat() or csrf_protect(lambda request: click.answer(lambda: run(request)))(request)

    return wrapper


def _is_from_a_drawn_form(request: HttpRequest) -> bool:
    """Django masks the token anew for each page, so two requests with the same one come from one load of it."""
    is_post = request.method == "POST"
    return is_post and len(request.POST.get("csrfmiddlewaretoken", "")) == _MASKED_TOKEN_LENGTH and not request.FILES


@dataclass(frozen=True)
class _Answer:
    """What the first request was told, and how it left the browser."""

    status: int
    location: str
    page: str
    # Each message's level, its text, and whether that is HTML.
    notes: list[tuple[int, str, bool]]
    cookies_before: str
    session_after: str


class _Click:
    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        # The stored row can be found and opened only with all that the form sent, its token included.
        sent = json.dumps([request.get_full_path(), sorted(request.POST.lists())])
        self.digest = keyed_hash(_PURPOSE, sent)
        self.seal = Seal(_PURPOSE, sent)
        self.row = KeptAnswer.objects.filter(digest=self.digest)
        self.session_key = request.COOKIES.get(settings.SESSION_COOKIE_NAME, "")
        self.cookies = json.dumps([self.session_key, request.COOKIES.get(settings.CSRF_COOKIE_NAME)])

    def answer(self, act: Callable[[], HttpResponse]) -> HttpResponse:
        self.row.filter(expires_at__lte=timezone.now()).delete()
        _row, is_first = KeptAnswer.objects.get_or_create(
            digest=self.digest, defaults={"expires_at": timezone.now() + KEPT_FOR}
        )
        if not is_first:
            self._wait_for_the_first()
            return self.repeat() or act()
        try:
            response = act()
            if isinstance(response, HttpResponseRedirect | ShownOnce):
                self._keep(response)
            return response
        finally:
            self.row.filter(sealed=b"").delete()

    def repeat(self) -> HttpResponse | None:
        """The first answer, but only for the browser that asked for it, and only until that signs out."""
        kept = self.row.filter(expires_at__gt=timezone.now()).exclude(sealed=b"").first()
        if kept is None:
            return None
        answer = _Answer(**self.seal.open(kept.sealed))
        has_the_session = bool(self.session_key) and is_same_secret(self.session_key, answer.session_after)
        if not (has_the_session or is_same_secret(self.cookies, answer.cookies_before)):
            return None
        if answer.session_after:
            session = import_module(settings.SESSION_ENGINE).SessionStore(answer.session_after)
            if not session.exists(answer.session_after):
                return None
            if not has_the_session:
                session.modified = True  # So that its cookie is sent.
                self.request.session = session
                rotate_token(self.request)
        return self._response_from(answer)

    def _wait_for_the_first(self) -> None:
        for _turn in range(round(KEPT_FOR.total_seconds() / _POLL_SECONDS)):
            if not self.row.filter(sealed=b"", expires_at__gt=timezone.now()).exists():
                return
            time.sleep(_POLL_SECONDS)

    def _keep(self, response: HttpResponse) -> None:
        session = self.request.session
        if session.modified and not session.is_empty():
            session.save()  # The repeat may read it before the middleware has saved it.
        answer = _Answer(
            status=response.status_code,
            location=response.get("Location", ""),
            page=response.text,
            notes=self._waiting_messages(),
            cookies_before=self.cookies,
            session_after=session.session_key or "",
        )
        self.row.update(sealed=self.seal.close(asdict(answer)), expires_at=timezone.now() + KEPT_FOR)

    def _waiting_messages(self) -> list[tuple[int, str, bool]]:
        storage: Any = messages.get_messages(self.request)
        if storage.used:
            return []
        notes = [(note.level, str(note.message), isinstance(note.message, SafeString)) for note in storage]
        storage.used = False
        return notes

    def _response_from(self, answer: _Answer) -> HttpResponse:
        # Reading them drops the copies that came with the first answer's cookies.
        list(messages.get_messages(self.request))
        for level, text, is_html in answer.notes:
            messages.add_message(self.request, level, SafeString(text) if is_html else text)
        response = HttpResponseRedirect(answer.location) if answer.location else HttpResponse(answer.page)
        response.status_code = answer.status
        add_never_cache_headers(response)
        return response
