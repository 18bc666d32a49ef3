"""How passwords are hashed."""

import threading

from django.contrib.auth.hashers import Argon2PasswordHasher

_turn = threading.Lock()


class SerialArgon2Hasher(Argon2PasswordHasher):
    """A hash takes 100 MiB and eight threads, so several at once would be no quicker and could exhaust the memory."""

    def encode(self, password: str, salt: str) -> str:
        with _turn:
            return super().encode(password, salt)

    def verify(self, password: str, encoded: str) -> bool:
        with _turn:
            return super().verify(password, encoded)
