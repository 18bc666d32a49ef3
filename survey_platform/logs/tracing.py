"""Gives each request an id, which appears in its log lines, its response and the Celery tasks that it sends."""

import logging
import random
import time
from contextvars import ContextVar
from typing import Any

from celery import Task, signals
from django.conf import settings
from django.core.signals import request_finished
from django.http import HttpRequest, HttpResponseBase

from survey_platform.api.middleware import Handler
from survey_platform.logs.redaction import route_of

logger = logging.getLogger("survey_platform.requests")

request_id: ContextVar[str] = ContextVar("request_id", default="")


def trace_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        # A client's own id is never used, because it could imitate another request's or hold anything.
        request_id.set(current := _new_id())
        started = time.perf_counter()
        response = get_response(request)
        response["X-Request-ID"] = current
        if settings.LOG_REQUESTS:
            milliseconds = round(1000 * (time.perf_counter() - started), 1)
            status = response.status_code
            figures = {"method": request.method, "route": route_of(request), "status": status, "ms": milliseconds}
            logger.info("%(method)s %(route)s answered %(status)s in %(ms)s ms", figures, extra={"figures": figures})
        return response

    return middleware


def _new_id() -> str:
    """Return a random request id. It is not secret, so `random` is used to save a system call."""
    return f"{random.getrandbits(64):016x}"


def _clear_id(**signal: Any) -> None:
    request_id.set("")


def _add_id_to_task(headers: dict[str, Any], **signal: Any) -> None:
    headers["request_id"] = request_id.get()


def _read_id_from_task(task: "Task[Any, Any]", **signal: Any) -> None:
    request_id.set(getattr(task.request, "request_id", "") or _new_id())


def _keep_djangos_logging(**signal: Any) -> None:
    """Once this signal has a receiver, Celery adds no handlers of its own."""


def connect() -> None:
    # The id outlives the middleware, because Django logs or streams some responses after it has returned.
    request_finished.connect(_clear_id)
    signals.before_task_publish.connect(_add_id_to_task)
    signals.task_prerun.connect(_read_id_from_task)
    signals.task_postrun.connect(_clear_id)
    signals.setup_logging.connect(_keep_djangos_logging)
