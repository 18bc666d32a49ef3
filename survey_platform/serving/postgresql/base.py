import selectors
from typing import Any

import psycopg
from django.db.backends.postgresql import base

from survey_platform.serving.postgresql.watchdog import Watchdog

_watchdogs: dict[str, Watchdog] = {}


class DatabaseWrapper(base.DatabaseWrapper):
    """A PostgreSQL connection that fails fast on a hanging server, if its settings have `IMPATIENT`."""

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        if not self.settings_dict.get("IMPATIENT"):
            return super().get_new_connection(conn_params)
        watchdog = _watchdogs.setdefault(self.alias, Watchdog(conn_params))
        watchdog.raise_if_server_hangs()
        try:
            connection = super().get_new_connection(conn_params)
        except psycopg.errors.ConnectionTimeout:
            watchdog.start_probing(has_timed_out=True)
            raise
        watchdog.watch(connection)
        return connection

    def close_if_unusable_or_obsolete(self) -> None:
        """Close a dead or read-only connection between requests. Unlike `CONN_HEALTH_CHECKS`, it sends no query."""
        if self.connection is not None and not self.in_atomic_block and not _is_worth_keeping(self.connection):
            self.close()
        super().close_if_unusable_or_obsolete()


def _is_worth_keeping(connection: psycopg.Connection[Any]) -> bool:
    if connection.closed:
        return False
    # After a failover, only a new connection finds the server that takes writes.
    if "on" in map(connection.info.parameter_status, ["in_hot_standby", "default_transaction_read_only"]):
        return False
    # If the socket is readable while idle, the server has closed the connection or changed its settings.
    with selectors.PollSelector() as selector:
        selector.register(connection, selectors.EVENT_READ)
        return not selector.select(0)
