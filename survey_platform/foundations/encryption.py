"""Encrypts what must be stored for a while although it holds a secret."""

import json
import os
from typing import Any

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from survey_platform.foundations.hashing import keyed_hash

_NONCE_BYTES = 12


class Seal:
    """Its key comes from `SECRET_KEY`, the purpose, and a secret that need not be stored anywhere."""

    def __init__(self, purpose: str, secret: str = "") -> None:
        self.cipher = AESGCM(bytes.fromhex(keyed_hash(f"seal:{purpose}", secret)))

    def close(self, value: Any) -> bytes:
        nonce = os.urandom(_NONCE_BYTES)
        return nonce + self.cipher.encrypt(nonce, json.dumps(value).encode(), None)

    def open(self, sealed: bytes | memoryview) -> Any:
        """Raises `InvalidTag` if the key has changed."""
        data = bytes(sealed)
        return json.loads(self.cipher.decrypt(data[:_NONCE_BYTES], data[_NONCE_BYTES:], None))
