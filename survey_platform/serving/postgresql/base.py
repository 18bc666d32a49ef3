import selectors
import time
from typing import Any, TypeVar

import psycopg
from django.db.backends.postgresql import base
from psycopg.abc import PQGen

from survey_platform.serving.postgresql.lookout import SUSPICIOUS_SECONDS, Lookout

T = TypeVar("T")

_lookouts: dict[str, Lookout] = {}


class DatabaseWrapper(base.DatabaseWrapper):
    """With `IMPATIENT` among its settings, it gives up on a server that hangs. Otherwise it waits."""

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if not self.settings_dict.get("IMPATIENT"):
            return super().get_new_connection(conn_params)
        lookout = _lookouts.setdefault(self.alias, Lookout(conn_params))
        lookout.check()
        try:
            connection = super().get_new_connection(conn_params)
        except psycopg.errors.ConnectionTimeout:
            lookout.look(has_timed_out=True)
            raise
        # Django has no option for the class of its connections.
        connection.__class__, connection.lookout = _WatchedConnection, lookout
        return connection

    def close_if_unusable_or_obsolete(self) -> None:
        """Runs around each request and task. Unlike `CONN_HEALTH_CHECKS`, it costs no round trip."""
        if self.connection is not None and not self.in_atomic_block and not _is_worth_keeping(self.connection):
            self.close()
        super().close_if_unusable_or_obsolete()


def _is_worth_keeping(connection: psycopg.Connection[Any]) -> bool:
    if connection.closed:
        return False
    # After a failover, only a new connection finds the server that takes writes.
    if "on" in map(connection.info.parameter_status, ["in_hot_standby", "default_transaction_read_only"]):
        return False
    # All that a server says unasked is goodbye, or that its settings have changed.
    with selectors.PollSelector() as selector:
        selector.register(connection, selectors.EVENT_READ)
        return not selector.select(0)


class _WatchedConnection(psycopg.Connection[Any]):
    lookout: Lookout

    def wait(self, gen: PQGen[T], *args: Any, **kwargs: Any) -> T:
        return super().wait(self._watched(gen), *args, **kwargs)

    def _watched(self, steps: PQGen[T]) -> PQGen[T]:
        """psycopg resumes an exchange when the socket is ready, and ten times a second when it is not."""
        suspicious_at = time.monotonic() + SUSPICIOUS_SECONDS
        try:
            wanted = next(steps)
            while True:
                ready = yield wanted
                if not ready and time.monotonic() > suspicious_at:
                    self._give_up_if_it_hangs()
                wanted = steps.send(ready)
        except StopIteration as finished:
            return finished.value  # type: ignore[no-any-return]

    def _give_up_if_it_hangs(self) -> None:
        self.lookout.look()
        try:
            self.lookout.check()
        except psycopg.OperationalError:
            self.close()
            raise
