"""Hashes that only this site can compute, and a safe way to compare secrets."""

import hashlib
import hmac

from django.conf import settings
from django.utils.encoding import force_bytes


def keyed_hash(purpose: str, value: str) -> str:
    """Return an HMAC in hex, with a key made from the purpose and `SECRET_KEY`. Stored rows depend on the result."""
    key = hashlib.sha256(force_bytes(purpose) + force_bytes(settings.SECRET_KEY)).digest()
    return hmac.digest(key, force_bytes(value), "sha256").hex()


def is_same_secret(first: str | None, second: str | None) -> bool:
    """Compare in constant time. Unlike `hmac.compare_digest`, it accepts text that is not ASCII."""
    return hmac.compare_digest(force_bytes(first), force_bytes(second))
