"""One attempt to send a mail or webhook: claim its row, send outside any transaction, and record the result."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from django.db import DatabaseError, Error, connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from survey_platform.foundations.outages import is_database_outage
from survey_platform.outbox import errors, rules
from survey_platform.outbox.models import Outgoing, Status

logger = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5

T = TypeVar("T", bound=Outgoing)


def attempt(model: type[T], pk: int, send: Callable[[T], None], **once_sent: Any) -> None:
    """Claim the row if it is due, call `send`, and record success, or the `Undelivered` or `Withdrawn` it raises."""
    queryset, now = model._default_manager.filter(pk=pk), timezone.now()
    with transaction.atomic():
        due = queryset.filter(due_at__lte=now)
        if due.filter(status=Status.SENDING).update(status=Status.QUEUED, due_at=now + rules.GRACE_PERIOD):
            return
        if not due.update(status=Status.SENDING, due_at=now + rules.CLAIM_DURATION, tries=F("tries") + 1):
            return
        row = queryset.get()
    # Stops matching once the row is withdrawn, or another sender has taken it over.
    claim = queryset.filter(status=Status.SENDING, tries=row.tries)
    try:
        with _renewing_claim(claim):
            send(row)
    except errors.Withdrawn as reason:
        claim.update(status=Status.WITHDRAWN, due_at=None, last_error=str(reason))
    except errors.Undelivered as failure:
        logger.warning("%s was not sent: %s", row, failure)
        if failure.permanent or row.tries >= rules.MOST_TRIES:
            claim.update(status=Status.FAILED, due_at=None, last_error=str(failure))
        else:
            due_at = timezone.now() + rules.retry_delay(row.tries, asked=failure.wait)
            claim.update(status=Status.QUEUED, due_at=due_at, last_error=str(failure))
    else:
        _update_with_retry(
            queryset, status=Status.SENT, sent_at=timezone.now(), due_at=None, last_error="", **once_sent
        )


def _update_with_retry(row: QuerySet[T], **changes: Any) -> None:
    """Retry an update until the database is back, since only this thread knows that the message was sent."""
    while True:
        try:
            row.update(**changes)
            return
        except Error as error:
            if not is_database_outage(error):
                raise
        connection.close()
        time.sleep(_RETRY_SECONDS)


@contextmanager
def _renewing_claim(claim: QuerySet[T]) -> Iterator[None]:
    """Renew the claim in the background while a slow send runs, so that no other sender repeats the message."""
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(rules.CLAIM_DURATION.total_seconds() / 4):
            with suppress(DatabaseError):
                claim.update(due_at=timezone.now() + rules.CLAIM_DURATION)
            connection.close()

    threading.Thread(target=renew, daemon=True).start()
    try:
        yield
    finally:
        finished.set()
