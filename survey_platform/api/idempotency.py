"""`Idempotency-Key`: a request that is sent again gets its first answer, and writes nothing."""

import hashlib
import json
import os
from collections.abc import Callable
from datetime import timedelta

from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from drf_spectacular.utils import OpenApiParameter
from rest_framework.request import Request
from rest_framework.response import Response

from survey_platform.api.models import KeptAnswer
from survey_platform.api.refusals import Conflict, Fault, Invalid

HEADER = "Idempotency-Key"
KEPT_FOR = timedelta(hours=24)
SHORTEST_KEY = 16
PARAMETER = OpenApiParameter(
    HEADER,
    location=OpenApiParameter.HEADER,
    description=f"A secret of {SHORTEST_KEY} characters or more. A repeat with the same body gets the first answer.",
)
_NONCE_BYTES = 12


class KeyReused(Conflict):
    code = "IDEMPOTENCY_KEY_REUSED"
    message = f"This {HEADER} was already used with another body."


def once(request: Request, act: Callable[[], Response], *, admit: Callable[[], None] | None = None) -> Response:
    """Answer with `act()`, unless this request has been answered before.

    `admit` spends a rate limit. It runs outside the transaction, and not at all for a replay.
    """
    key = request.headers.get(HEADER)
    attempt = None if key is None else _Attempt(request, key)
    if attempt and (replay := attempt.replay()):
        return replay
    if admit:
        admit()
    return attempt.run(act) if attempt else act()


class _Attempt:
    def __init__(self, request: Request, key: str) -> None:
        if len(key) < SHORTEST_KEY:
            raise Invalid(Fault(HEADER, f"Must have at least {SHORTEST_KEY} characters; a random UUID will do."))
        scope = json.dumps([key, request.path, request.user.pk if request.user else None])
        secret = salted_hmac("idempotency", scope, algorithm="sha512").digest()
        self.digest = secret[:32].hex()
        self.cipher = AESGCM(secret[32:])
        self.body = hashlib.sha256(json.dumps(request.data, sort_keys=True).encode()).hexdigest()
        self.row = KeptAnswer.objects.filter(digest=self.digest)

    def replay(self) -> Response | None:
        kept = self.row.first()
        if kept is None:
            return None
        if kept.expires_at <= timezone.now():
            self.row.filter(expires_at=kept.expires_at).delete()
            return None
        sealed = bytes(kept.sealed)
        body, status, data = json.loads(self.cipher.decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None))
        if body != self.body:
            raise KeyReused
        return Response(data, status, headers={"Idempotent-Replayed": "true"})

    def run(self, act: Callable[[], Response]) -> Response:
        try:
            with transaction.atomic():
                # A twin request waits on this row until we commit, or takes over if we are refused.
                KeptAnswer.objects.create(digest=self.digest, expires_at=timezone.now() + KEPT_FOR)
                response = act()
                nonce = os.urandom(_NONCE_BYTES)
                answer = json.dumps([self.body, response.status_code, response.data]).encode()
                self.row.update(sealed=nonce + self.cipher.encrypt(nonce, answer, None))
                return response
        except IntegrityError:
            if replay := self.replay():
                return replay
            raise
