"""Tells a server that hangs from a statement that is merely slow.

A time limit on statements cannot: the server enforces it, and a long export would meet it too. So when a statement
has been waiting for a while, a new connection is tried. A server that ignores that as well is taken to hang.
"""

import threading
import time
from typing import Any

import psycopg

SUSPICIOUS_SECONDS = 1


class Lookout:
    def __init__(self, parameters: dict[str, Any]) -> None:
        self.parameters = parameters
        self.server_hangs = False
        self._looking = threading.Lock()

    def check(self) -> None:
        if self.server_hangs:
            raise psycopg.OperationalError("the server has stopped answering")

    def look(self, *, has_timed_out: bool = False) -> None:
        """Find out in the background, and keep looking until the server answers."""
        if self._looking.acquire(blocking=False):
            self.server_hangs = has_timed_out
            threading.Thread(target=self._look, daemon=True).start()

    def _look(self) -> None:
        try:
            while self._is_ignored():
                self.server_hangs = True
        finally:
            self.server_hangs = False
            time.sleep(SUSPICIOUS_SECONDS)
            self._looking.release()

    def _is_ignored(self) -> bool:
        """A refusal, as for too many connections, is an answer."""
        try:
            psycopg.connect(**self.parameters).close()
        except psycopg.OperationalError as error:
            return isinstance(error, psycopg.errors.ConnectionTimeout)
        return False
