import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from celery import bootsteps
from django.db import close_old_connections, connection

from survey_platform.celery import app, periodic_task
from survey_platform.outbox import rules
from survey_platform.outbox.services import deliveries, mail

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_LOOKS = 2
_SECONDS_TO_FINISH = 5
# Webhooks have their own threads outside Celery's pool, so a slow receiver delays no mail and no other task.
_SENDERS = [mail.deliver_next] * 2 + [deliveries.deliver_next] * rules.WEBHOOK_SENDERS


@app.task(name=mail.DELIVER_TASK)
def deliver(mail_id: int) -> None:
    mail.deliver(mail_id)


@periodic_task(every=timedelta(hours=1))
def forget_old_deliveries() -> None:
    deliveries.forget_old_deliveries()


class Sweeper(bootsteps.StartStopStep):
    """Runs the threads that send whatever is due: webhooks, retries, and mail whose Celery task was lost.

    It is a step of the worker and not a periodic task, so that it works while the broker is down.
    """

    def start(self, parent: Any) -> None:
        self.stopping = threading.Event()
        self.threads = [threading.Thread(target=self._send_loop, args=[sender], daemon=True) for sender in _SENDERS]
        for thread in self.threads:
            thread.start()

    def stop(self, parent: Any) -> None:
        self.stopping.set()
        deadline = time.monotonic() + _SECONDS_TO_FINISH
        for thread in self.threads:
            thread.join(deadline - time.monotonic())

    def _send_loop(self, deliver_next: Callable[[], bool]) -> None:
        while not self.stopping.is_set():
            try:
                close_old_connections()
                if deliver_next():
                    continue
            except Exception:
                logger.exception("The outbox could not be swept")
            self.stopping.wait(_SECONDS_BETWEEN_LOOKS)
        connection.close()


app.steps["worker"].add(Sweeper)
