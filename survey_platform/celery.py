"""The Celery application, with helpers for sending tasks and for declaring periodic tasks ("sweeps")."""

import os
from collections.abc import Callable
from datetime import timedelta

from celery import Celery, Task
from django.db import transaction

from survey_platform.foundations.outages import CircuitBreaker

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "survey_platform.settings")

app = Celery("survey_platform")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()

# Any error of the broker's client is caught, because the request has already succeeded by then.
_broker = CircuitBreaker("the broker", Exception)


def send_task_on_commit(task: str, *arguments: object) -> None:
    """Send a Celery task after the commit. A failure is only logged, since the worker also polls for the work."""

    def send() -> None:
        if _broker.is_worth_trying:
            with _broker.attempt():
                app.send_task(task, arguments, expires=60, ignore_result=True)

    transaction.on_commit(send)


def periodic_task(*, every: timedelta) -> Callable[[Callable[[], None]], "Task[[], None]"]:
    """Register a function as a periodic Celery task. It must be safe to run twice, even concurrently."""

    def register(function: Callable[[], None]) -> "Task[[], None]":
        task = app.task(function)
        app.conf.beat_schedule[task.name] = {
            "task": task.name,
            "schedule": every,
            "options": {"expires": every.total_seconds()},
        }
        return task

    return register
