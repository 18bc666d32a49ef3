"""Signs webhook requests with HMAC, as the Standard Webhooks specification describes."""

import hmac
import secrets
from base64 import b64decode, b64encode
from collections.abc import Iterable
from datetime import datetime

_PREFIX = "whsec_"


def new_secret() -> str:
    return _PREFIX + b64encode(secrets.token_bytes(32)).decode()


def signed_headers(message_id: str, now: datetime, body: bytes, signing_secrets: Iterable[str]) -> dict[str, str]:
    timestamp = str(int(now.timestamp()))
    content = f"{message_id}.{timestamp}.".encode() + body
    digests = [hmac.digest(b64decode(secret.removeprefix(_PREFIX)), content, "sha256") for secret in signing_secrets]
    return {
        "webhook-id": message_id,
        "webhook-timestamp": timestamp,
        "webhook-signature": " ".join(f"v1,{b64encode(digest).decode()}" for digest in digests),
    }
