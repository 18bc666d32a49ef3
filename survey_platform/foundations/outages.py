"""Lets requests succeed while Redis, the broker or metrics fail, and recognises database outages."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError

logger = logging.getLogger(__name__)

_PAUSE_SECONDS = 5
# PostgreSQL's read_only_sql_transaction and insufficient_privilege, which Django treats as program errors.
_WRITES_DENIED = {"25006", "42501"}


def is_database_outage(error: BaseException | None) -> bool:
    """Return whether an error means that the database is unavailable, so that a retry may succeed."""
    if isinstance(error, OperationalError | InterfaceError):
        return True
    return isinstance(error, DatabaseError) and getattr(error.__cause__, "sqlstate", None) in _WRITES_DENIED


def record_metric(change: Callable[[], None]) -> None:
    """Update a metric if metrics are on. They are kept in a file, and a full disk must not fail the request."""
    if settings.METRICS_TOKEN:
        with suppress(OSError, IndexError):
            change()


class CircuitBreaker:
    """Skips a failed service for a few seconds, so that a frozen one delays few requests."""

    def __init__(self, service: str, *errors: type[Exception]) -> None:
        self.service = service
        self.errors = errors
        self.rest_until = 0.0

    @property
    def is_worth_trying(self) -> bool:
        return time.monotonic() >= self.rest_until

    @contextmanager
    def attempt(self) -> Iterator[None]:
        try:
            yield
        except self.errors as error:
            self.rest_until = time.monotonic() + _PAUSE_SECONDS
            logger.warning("Carrying on without %s: %s", self.service, error)
