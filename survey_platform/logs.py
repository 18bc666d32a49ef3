"""Keeps secrets and addresses out of the log."""

import logging
import re

from django.http import HttpRequest

# A response's id, a hex token, an e-mail address: what a database or mail error may quote.
_PRIVATE = re.compile(r"\d{15,}|[0-9a-f]{32,}|[\w.+-]{1,64}@[\w-]+(?:\.[\w-]+)*")


class DiscreetFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        text = super().format(record)
        request = getattr(record, "request", None)
        if isinstance(request, HttpRequest) and request.path != "/":
            # A path can be a secret link; its route says as much about where the fault is.
            route = request.resolver_match.route if request.resolver_match else "[unrouted]"
            text = text.replace(f": {request.path}", f": /{route}")
        return _PRIVATE.sub("[hidden]", text)
