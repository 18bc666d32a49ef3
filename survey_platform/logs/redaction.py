"""Keeps private data out of the log. No pattern can recognise an answer, so text that may quote one is dropped."""

import logging
import re
import sqlite3
import traceback
from collections.abc import Iterator, Mapping
from contextlib import suppress

import kombu.exceptions
import psycopg
import redis
from django.core.exceptions import ImproperlyConfigured
from django.db import Error as DatabaseError
from django.http import HttpRequest
from django.template import TemplateDoesNotExist

from survey_platform.outbox.errors import Undelivered

HIDDEN = "[hidden]"

# A last safeguard, for private data that a library has put into a message itself.
_PRIVATE = re.compile(
    r"""(?<=://)[^\s/@]*:[^\s/@]*(?=@)     # the login in a URL
    | (?:"[^"\n]{1,64}"|[\w.!#$%&*+=?^`{|}~'-]{1,64})(?:@|%40)[\w-]+(?:\.[\w-]+)*
    | (?<![\w-])(?=[\w-]{20})(?=[\w-]*\d)[\w-]+   # a token, a key, a UUID
    | \d{15,}                              # a response's id
    """,
    re.VERBOSE,
)
# The messages of these exceptions describe only code or a connection, so they may be logged.
_SAFE_EXCEPTIONS = (
    ImportError,
    ImproperlyConfigured,
    NameError,
    TemplateDoesNotExist,
    kombu.exceptions.OperationalError,
    redis.ConnectionError,
    redis.TimeoutError,
    sqlite3.IntegrityError,
)
# The keys of Celery's log arguments that hold a task's data, already as text.
_TASK_DATA = {"args", "kwargs", "exc", "return_value", "traceback"}
_GRANIANS_CRASH = "Application callable raised an exception"


def route_of(request: HttpRequest) -> str:
    """Return the request's URL pattern. It is logged instead of the path, which can be a secret link."""
    return f"/{request.resolver_match.route}" if request.resolver_match else "[unrouted]"


def message_of(record: logging.LogRecord) -> str:
    text, request = str(record.msg), getattr(record, "request", None)
    if isinstance(request, HttpRequest):
        # Django's own lines quote the path, a header, or the exception.
        return f"{request.method} {route_of(request)} answered {getattr(record, 'status_code', 'nothing')}"
    if text.startswith(_GRANIANS_CRASH):
        return "\n".join([_GRANIANS_CRASH, *re.findall(r'^  File ".*', text, re.MULTILINE)])
    if isinstance(record.msg, BaseException):
        text = describe(record.msg)
    # A line whose arguments do not fit is still logged: `logging` would print them instead.
    with suppress(TypeError, ValueError, KeyError):
        if isinstance(record.args, Mapping):
            text %= {key: HIDDEN if key in _TASK_DATA else _redact(value) for key, value in record.args.items()}
        elif record.args:
            text %= tuple(map(_redact, record.args))
    return _PRIVATE.sub(HIDDEN, text)


def traceback_of(error: BaseException) -> str:
    """Format the tracebacks of an error and its causes, earliest first, with their messages redacted."""
    return "\n\nwhich led to:\n\n".join(
        f"Traceback (most recent call last):\n{''.join(traceback.format_tb(cause.__traceback__))}{describe(cause)}"
        for cause in reversed(list(_exception_chain(error)))
    )


def describe(error: BaseException) -> str:
    kind = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    message = _PRIVATE.sub(HIDDEN, _safe_message(error))
    return f"{kind}: {message}" if message else kind


def _safe_message(error: BaseException) -> str:
    match error:
        case DatabaseError(__cause__=Exception() as cause):
            return _safe_message(cause)
        case psycopg.Error(sqlstate=str(state), diag=diag):
            return " ".join(filter(None, [state, diag.table_name, diag.column_name, diag.constraint_name]))
        case psycopg.OperationalError():
            return str(error).partition("\n")[0]
        case _ if isinstance(error, _SAFE_EXCEPTIONS):
            return str(error)
        case sqlite3.Error():
            return getattr(error, "sqlite_errorname", "")
        case OSError(errno=int(), strerror=str(reason)):
            return reason
        case Undelivered():
            # The receiver's own text follows a colon or a status code. It is cut off here, and the admin shows it.
            return re.split(r":|(?<=\d{3}) ", str(error))[0]
    return ""


def _redact(value: object) -> object:
    if isinstance(value, BaseException):
        return describe(value)
    return HIDDEN if isinstance(value, bytes | dict | list) else value


def _exception_chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
