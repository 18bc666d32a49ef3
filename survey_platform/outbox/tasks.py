import logging
import threading
from typing import Any

from celery import bootsteps
from django.db import close_old_connections

from survey_platform.celery import app
from survey_platform.outbox import services

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_LOOKS = 2
_SWEEPERS = 2


@app.task(name=services.DELIVER_TASK)
def deliver(mail_id: int) -> None:
    services.deliver(mail_id)


class Sweeper(bootsteps.StartStopStep):
    """Sends what is due: retries, and mail whose wake-up was lost.

    It is part of the worker and not on the schedule, whose messages need the broker.
    """

    def start(self, parent: Any) -> None:
        self.stopping = threading.Event()
        self.threads = [threading.Thread(target=self._sweep, daemon=True) for _ in range(_SWEEPERS)]
        for thread in self.threads:
            thread.start()

    def stop(self, parent: Any) -> None:
        self.stopping.set()
        for thread in self.threads:
            thread.join(5)

    def _sweep(self) -> None:
        while not self.stopping.is_set():
            try:
                close_old_connections()
                if services.deliver_next():
                    continue
            except Exception:
                logger.exception("The outbox could not be swept")
            self.stopping.wait(_SECONDS_BETWEEN_LOOKS)


app.steps["worker"].add(Sweeper)
