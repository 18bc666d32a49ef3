"""The Celery application, and the schedule of sweeps."""

import os
from collections.abc import Callable
from datetime import timedelta

from celery import Celery, Task

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "survey_platform.settings")

app = Celery("survey_platform")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


def sweep(*, every: timedelta) -> Callable[[Callable[[], None]], "Task[[], None]"]:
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
