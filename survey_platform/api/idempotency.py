"""A request that is sent again gets its first answer, and writes nothing."""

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
    """Answer with `act()`, unless this `Idempotency-Key` has been answered before.

    `admit` spends a rate limit. It runs outside the transaction, and not at all for a replay.
    `body` stands for one that is not JSON.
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

    attempt = _Attempt(request, key, request.data if body is None else body)
    data, status = attempt.answer(answer, admit)
    return Response(data, status, headers={"Idempotent-Replayed": "true"} if attempt.was_replayed else None)


def new_form_key() -> str:
    return secrets.token_urlsafe(SHORTEST_KEY)


def once_for_form(
    request: HttpRequest, values: dict[str, Any], act: Callable[[], Any], *, admit: Admit = lambda: None
) -> Any:
    """The same for a page's form, which carries a `new_form_key` as `key`, against double clicks and reloads.

    Someone who goes back and types something else means a new submission, so the values are part of the key.
    """
    return _form_attempt(request, values).answer(act, admit)


def stored_form_result(request: HttpRequest, values: dict[str, Any]) -> Any:
    """What `once_for_form` has already answered for this form, or `None`."""
    return _form_attempt(request, values).earlier_answer()


def _form_attempt(request: HttpRequest, values: dict[str, Any]) -> "_Attempt":
    return _Attempt(
        request, json.dumps([request.POST.get("key") or new_form_key(), values], sort_keys=True, default=str), None
    )


class _Attempt:
    def __init__(self, request: HttpRequest, key: str, body: Any) -> None:
        scope = json.dumps([key, request.path, request.user.pk if request.user else None])
        self.digest = keyed_hash("idempotency", scope)
        self.seal = Seal("idempotency", scope)
        self.body = hashlib.sha256(json.dumps(body, sort_keys=True).encode()).hexdigest()
        self.row = KeptAnswer.objects.filter(digest=self.digest)
        self.was_replayed = False

    def answer(self, act: Callable[[], Any], admit: Admit) -> Any:
        if kept := self._kept():
            return self._replay(kept)
        admit()
        try:
            with transaction.atomic():
                # A twin request waits on this row until we commit, or takes over if we are refused.
                KeptAnswer.objects.create(digest=self.digest, expires_at=timezone.now() + KEPT_FOR)
                answer = act()
                self.row.update(sealed=self.seal.close([self.body, answer]))
                return answer
        except IntegrityError:
            if kept := self._kept():
                return self._replay(kept)
            raise

    def earlier_answer(self) -> Any:
        kept = self._kept()
        return kept and self._replay(kept)

    def _kept(self) -> KeptAnswer | None:
        kept = self.row.first()
        if kept and kept.expires_at <= timezone.now():
            self.row.filter(expires_at=kept.expires_at).delete()
            return None
        return kept

    def _replay(self, kept: KeptAnswer) -> Any:
        body, answer = self.seal.open(kept.sealed)
        if body != self.body:
            raise KeyReused
        self.was_replayed = True
        return answer
