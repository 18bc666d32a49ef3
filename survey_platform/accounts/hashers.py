import threading

from django.contrib.auth.hashers import Argon2PasswordHasher

_lock = threading.Lock()


class SerialArgon2Hasher(Argon2PasswordHasher):
    """Hashes one password at a time. Each takes 100 MiB and eight threads, so more would only risk the memory."""

    def encode(self, password: str, salt: str) -> str:
        with _lock:
            return super().encode(password, salt)

    def verify(self, password: str, encoded: str) -> bool:
        with _lock:
            return super().verify(password, encoded)
