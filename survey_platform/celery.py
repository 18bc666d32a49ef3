"""The Celery application, and the schedule of sweeps."""

import os
from collections.abc import Callable
from datetime import timedelta

from celery import Celery, Task
from django.db import transaction

from survey_platform.foundations.outages import Breaker

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "survey_platform.settings")

app = Celery("survey_platform")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

# Whatever goes wrong in the broker's client, the request has already succeeded.
_broker = Breaker("the broker", Exception)


def send_task_on_commit(task: str, *arguments: object) -> None:
    """After the commit, tell a worker about a row that waits. If that fails, a sweep finds the row."""

    def send() -> None:
        if _broker.is_worth_trying:
            with _broker.attempt():
                app.send_task(task, arguments, expires=60, ignore_result=True)

    transaction.on_commit(send)


def periodic_task(*, every: timedelta) -> Callable[[Callable[[], None]], "Task[[], None]"]:
    """Make a function a scheduled task. It must do no harm when it runs twice, or at once."""

    def register(function: Callable[[], None]) -> "Task[[], None]":
        task = app.task(function)
        app.conf.beat_schedule[task.name] = {
            "task": task.name,
            "schedule": every,
            "options": {"expires": every.total_seconds()},
        }
        return task

    return register
