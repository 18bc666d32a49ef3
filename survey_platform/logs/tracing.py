"""Gives each request an id, which its log lines, its answer and the tasks that it wakes all carry."""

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
        # Never the client's own, which could be made to look like another request's, or hold anything.
        request_id.set(current := _new_id())
        started = time.perf_counter()
        response = get_response(request)
        response["X-Request-ID"] = current
        if settings.LOG_REQUESTS:
            milliseconds = round(1000 * (time.perf_counter() - started), 1)
            _log(request, response.status_code, milliseconds)
        return response

    return middleware


def _log(request: HttpRequest, status: int, milliseconds: float) -> None:
    figures = {"method": request.method, "route": route_of(request), "status": status, "ms": milliseconds}
    logger.info("%(method)s %(route)s answered %(status)s in %(ms)s ms", figures, extra={"figures": figures})


def _new_id() -> str:
    """It is no secret, so it is not worth a system call."""
    return f"{random.getrandbits(64):016x}"


def _forget(**signal: Any) -> None:
    request_id.set("")


def _hand_over(headers: dict[str, Any], **signal: Any) -> None:
    headers["request_id"] = request_id.get()


def _take_over(task: "Task[Any, Any]", **signal: Any) -> None:
    request_id.set(getattr(task.request, "request_id", "") or _new_id())


def _keep_djangos_logging(**signal: Any) -> None:
    """Once this signal has a receiver, Celery adds no handlers of its own."""


def connect() -> None:
    # Not at the middleware's end: Django logs some answers after that, and a streamed one is still to be made.
    request_finished.connect(_forget)
    signals.before_task_publish.connect(_hand_over)
    signals.task_prerun.connect(_take_over)
    signals.task_postrun.connect(_forget)
    signals.setup_logging.connect(_keep_djangos_logging)
