"""Detects a PostgreSQL server that hangs, and interrupts the statements that are waiting for it.

`statement_timeout` cannot do this: the server enforces it, and it would also end a long export. Instead, when a
statement has been waiting for a while, a new connection is tried. If that times out too, the server is taken to hang.
"""

import socket
import threading
import time
import weakref
from contextlib import suppress
from typing import Any

import psycopg
from psycopg.pq import TransactionStatus

SUSPICIOUS_SECONDS = 1
_POLL_SECONDS = 0.2


class Watchdog:
    def __init__(self, parameters: dict[str, Any]) -> None:
        self.parameters = parameters
        self.server_hangs = False
        self._probing = threading.Lock()

    def raise_if_server_hangs(self) -> None:
        if self.server_hangs:
            raise psycopg.OperationalError("the server has stopped answering")

    def watch(self, connection: psycopg.Connection[Any]) -> None:
        """Watch the connection from a thread, which ends when the connection is closed or garbage-collected."""
        # The thread has its own descriptor, because the connection's may be closed and reused at any time.
        duplicate = socket.socket(fileno=socket.dup(connection.fileno()))
        threading.Thread(target=self._watch, args=[weakref.ref(connection), duplicate], daemon=True).start()

    def start_probing(self, *, has_timed_out: bool = False) -> None:
        """Try to connect in the background, again and again until the server answers."""
        if self._probing.acquire(blocking=False):
            self.server_hangs = has_timed_out
            threading.Thread(target=self._probe, daemon=True).start()

    def _watch(self, reference: weakref.ref[psycopg.Connection[Any]], duplicate: socket.socket) -> None:
        idle_at = time.monotonic()
        with duplicate, suppress(OSError):
            while (status := _status_of(reference())) != TransactionStatus.UNKNOWN:
                if status != TransactionStatus.ACTIVE:
                    idle_at = time.monotonic()
                elif time.monotonic() > idle_at + SUSPICIOUS_SECONDS:
                    self.start_probing()
                    if self.server_hangs:
                        # The waiting statement then fails as it would on any lost connection.
                        duplicate.shutdown(socket.SHUT_RDWR)
                time.sleep(_POLL_SECONDS)

    def _probe(self) -> None:
        try:
            while self._connecting_times_out():
                self.server_hangs = True
        finally:
            self.server_hangs = False
            time.sleep(SUSPICIOUS_SECONDS)
            self._probing.release()

    def _connecting_times_out(self) -> bool:
        """A refusal, such as for too many connections, shows that the server still answers."""
        try:
            psycopg.connect(**self.parameters).close()
        except psycopg.OperationalError as error:
            return isinstance(error, psycopg.errors.ConnectionTimeout)
        return False


def _status_of(connection: psycopg.Connection[Any] | None) -> TransactionStatus:
    """The status is `ACTIVE` while a statement runs, and `UNKNOWN` once the connection is closed or lost."""
    return connection.info.transaction_status if connection else TransactionStatus.UNKNOWN
