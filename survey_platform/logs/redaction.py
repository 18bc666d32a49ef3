"""What the log may say. No pattern can recognise an answer, so words that could quote one are left out whole."""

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

# The net under the rules below, for what a library puts into a message itself.
_PRIVATE = re.compile(
    r"""(?<=://)[^\s/@]*:[^\s/@]*(?=@)     # the login in a URL
    | (?:"[^"\n]{1,64}"|[\w.!#$%&*+=?^`{|}~'-]{1,64})(?:@|%40)[\w-]+(?:\.[\w-]+)*
    | (?<![\w-])(?=[\w-]{20})(?=[\w-]*\d)[\w-]+   # a token, a key, a UUID
    | \d{15,}                              # a response's id
    """,
    re.VERBOSE,
)
# Their messages speak of the code, or of a connection.
_HARMLESS = (
    ImportError,
    ImproperlyConfigured,
    NameError,
    TemplateDoesNotExist,
    kombu.exceptions.OperationalError,
    redis.ConnectionError,
    redis.TimeoutError,
    sqlite3.IntegrityError,
)
# Where Celery puts a task's data, already as text.
_TASK_DATA = {"args", "kwargs", "exc", "return_value", "traceback"}
_GRANIANS_CRASH = "Application callable raised an exception"


def route_of(request: HttpRequest) -> str:
    """A path can be a secret link. Its route says as much about where a fault is."""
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
            text %= {key: HIDDEN if key in _TASK_DATA else _argument(each) for key, each in record.args.items()}
        elif record.args:
            text %= tuple(map(_argument, record.args))
    return _PRIVATE.sub(HIDDEN, text)


def traceback_of(error: BaseException) -> str:
    """Every frame of the error and of its causes, the earliest first."""
    return "\n\nwhich led to:\n\n".join(
        f"Traceback (most recent call last):\n{''.join(traceback.format_tb(each.__traceback__))}{describe(each)}"
        for each in reversed(list(_chain(error)))
    )


def describe(error: BaseException) -> str:
    kind = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    words = _PRIVATE.sub(HIDDEN, _harmless_words(error))
    return f"{kind}: {words}" if words else kind


def _harmless_words(error: BaseException) -> str:
    match error:
        case DatabaseError(__cause__=Exception() as cause):
            return _harmless_words(cause)
        case psycopg.Error(sqlstate=str(state), diag=found):
            return " ".join(filter(None, [state, found.table_name, found.column_name, found.constraint_name]))
        case psycopg.OperationalError():
            return str(error).partition("\n")[0]
        case _ if isinstance(error, _HARMLESS):
            return str(error)
        case sqlite3.Error():
            return getattr(error, "sqlite_errorname", "")
        case OSError(errno=int(), strerror=str(reason)):
            return reason
        case Undelivered():
            # What the other side said follows a colon or its status. The admin shows it.
            return re.split(r":|(?<=\d{3}) ", str(error))[0]
    return ""


def _argument(value: object) -> object:
    if isinstance(value, BaseException):
        return describe(value)
    return HIDDEN if isinstance(value, bytes | dict | list) else value


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or (None if error.__suppress_context__ else error.__context__)
