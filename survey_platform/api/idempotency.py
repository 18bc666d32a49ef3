"""Idempotency keys: a repeated request gets the stored response of the first one, and writes nothing."""

import hashlib
import json
import secrets
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request
from rest_framework.response import Response

from survey_platform.api.models import KeptAnswer
from survey_platform.foundations.encryption import Seal
from survey_platform.foundations.hashing import keyed_hash
from survey_platform.foundations.refusals import Conflict, Fault, Invalid

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(hours=24)
SHORTEST_KEY = 16
PARAMETER = OpenApiParameter(
    HEADER,
    {"type": "string", "minLength": SHORTEST_KEY},
    location=OpenApiParameter.HEADER,
    description=f"A secret of {SHORTEST_KEY} characters or more. A repeat with the same body gets the first answer.",
)

Admit = Callable[[], None]


class KeyReused(Conflict):
    code = "IDEMPOTENCY_KEY_REUSED"
    message = _("This Idempotency-Key was already used with another body.")


def once(request: Request, act: Callable[[], Response], *, admit: Admit = lambda: None, body: Any = None) -> Response:
    """Return `act()`, or the stored response if the request's `Idempotency-Key` has been used before.

    `admit` applies a rate limit. It runs outside the transaction, and not at all for a replay. Pass `body` to identify
    a request whose own body is not JSON.
    """
    key = request.headers.get(HEADER)
    if key is None:
        admit()
        return act()
    if len(key) < SHORTEST_KEY:
        raise Invalid(Fault(HEADER, _("Must have at least %(limit)s characters.") % {"limit": SHORTEST_KEY}))

    def answer() -> list[Any]:
        response = act()
        return [response.data, response.status_code]

    idempotent = _IdempotentRequest(request, key, request.data if body is None else body)
    data, status = idempotent.answer(answer, admit)
    return Response(data, status, headers={"Idempotent-Replayed": "true"} if idempotent.was_replayed else None)


def new_form_key() -> str:
    return secrets.token_urlsafe(SHORTEST_KEY)


def once_for_form(
    request: HttpRequest, values: dict[str, Any], act: Callable[[], Any], *, admit: Admit = lambda: None
) -> Any:
    """Call `act` once for an HTML form, despite double clicks and reloads. Its `key` field holds a `new_form_key`.

    The values are part of the key, because going back and typing something else means a new submission.
    """
    return _form_request(request, values).answer(act, admit)


def stored_form_result(request: HttpRequest, values: dict[str, Any]) -> Any:
    """Return the result that `once_for_form` has stored for this form, or `None`."""
    return _form_request(request, values).stored_result()


def _form_request(request: HttpRequest, values: dict[str, Any]) -> "_IdempotentRequest":
    key = json.dumps([request.POST.get("key") or new_form_key(), values], sort_keys=True, default=str)
    return _IdempotentRequest(request, key, None)


class _IdempotentRequest:
    def __init__(self, request: HttpRequest, key: str, body: Any) -> None:
        scope = json.dumps([key, request.path, request.user.pk if request.user else None])
        self.digest = keyed_hash("idempotency", scope)
        self.seal = Seal("idempotency", scope)
        self.body = hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
        self.row = KeptAnswer.objects.filter(digest=self.digest)
        self.was_replayed = False

    def answer(self, act: Callable[[], Any], admit: Admit) -> Any:
        if row := self._stored_row():
            return self._replay(row)
        admit()
        try:
            with transaction.atomic():
                # A concurrent duplicate blocks on this row until we commit, and runs itself if we roll back.
                KeptAnswer.objects.create(digest=self.digest, expires_at=timezone.now() + KEPT_FOR)
                answer = act()
                self.row.update(sealed=self.seal.close([self.body, answer]))
                return answer
        except IntegrityError:
            if row := self._stored_row():
                return self._replay(row)
            raise

    def stored_result(self) -> Any:
        row = self._stored_row()
        return row and self._replay(row)

    def _stored_row(self) -> KeptAnswer | None:
        row = self.row.first()
        if row and row.expires_at <= timezone.now():
            self.row.filter(expires_at=row.expires_at).delete()
            return None
        return row

    def _replay(self, row: KeptAnswer) -> Any:
        body, answer = self.seal.open(row.sealed)
        if body != self.body:
            raise KeyReused
        self.was_replayed = True
        return answer
