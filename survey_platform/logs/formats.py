"""Formats a log record as text, or as one line of JSON."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from billiard.einfo import ExceptionWithTraceback  # type: ignore[attr-defined]
from django.conf import settings

from survey_platform.logs import redaction
from survey_platform.logs.tracing import request_id


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = _entry(record)
        line = "{time} {level} {request_id} {logger}: {message}".format_map({"request_id": "-", **entry})
        return f"{line}\n{entry['exception']}" if "exception" in entry else line


class JSONFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_entry(record))


def _entry(record: logging.LogRecord) -> dict[str, Any]:
    entry = {
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname,
        "logger": record.name,
        "message": redaction.message_of(record),
        **getattr(record, "figures", {}),
    }
    if current := request_id.get():
        entry["request_id"] = current
    if record.exc_info and (error := record.exc_info[1]):
        if isinstance(error, ExceptionWithTraceback):
            error = error.exc
        format_in_full = logging.Formatter().formatException
        entry["exception"] = format_in_full(record.exc_info) if settings.DEBUG else redaction.traceback_of(error)
    return entry
