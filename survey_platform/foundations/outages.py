"""Lets a request carry on without Redis, the broker or metrics, and knows when the database is out."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import DatabaseError, InterfaceError, OperationalError

logger = logging.getLogger(__name__)

_REST_SECONDS = 5
# PostgreSQL's read_only_sql_transaction and insufficient_privilege, which Django files under faults of the program.
_WRITES_DENIED = {"25006", "42501"}


def is_database_outage(error: BaseException | None) -> bool:
    """Whether the same statement may well succeed later."""
    if isinstance(error, OperationalError | InterfaceError):
        return True
    return isinstance(error, DatabaseError) and getattr(error.__cause__, "sqlstate", None) in _WRITES_DENIED


def record_metric(change: Callable[[], None]) -> None:
    """Metrics are kept in a mapped file. That it cannot grow, on a full disk, must not fail a request."""
    if settings.METRICS_TOKEN:
        with suppress(OSError, IndexError):
            change()


class Breaker:
    """Leaves a failed service alone for a while, so that a frozen one delays few requests."""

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
            self.rest_until = time.monotonic() + _REST_SECONDS
            logger.warning("Carrying on without %s: %s", self.service, error)
