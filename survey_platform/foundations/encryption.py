"""Encrypts secrets that have to be stored, such as mail bodies and webhook secrets."""

import json
import os
from typing import Any

from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from survey_platform.foundations.hashing import keyed_hash

_NONCE_BYTES = 12


class Seal:
    """Encrypts (`close`) and decrypts (`open`) JSON, with a key from `SECRET_KEY`, a purpose and any `secret`."""

    def __init__(self, purpose: str, secret: str = "") -> None:
        self.cipher = AESGCM(bytes.fromhex(keyed_hash(f"seal:{purpose}", secret)))

    def close(self, value: Any) -> bytes:
        nonce = os.urandom(_NONCE_BYTES)
        return nonce + self.cipher.encrypt(nonce, json.dumps(value).encode(), None)

    def open(self, sealed: bytes | memoryview) -> Any:
        """Decrypt a value. Raises `InvalidTag` if it was encrypted with another key."""
        data = bytes(sealed)
        return json.loads(self.cipher.decrypt(data[:_NONCE_BYTES], data[_NONCE_BYTES:], None))
