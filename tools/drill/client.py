"""An API client that logs every request, and every write that the site acknowledged."""

import http.client
import json
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count, cycle
from typing import Any

from tools.servers import Site

_Marker = str | Callable[[Any], str]
_MAX_REQUESTS = 50_000
_PAUSE_SECONDS = 0.15
# Every so often, a keyed request is sent again as if its answer had been lost.
_REPEAT_EVERY = 3


@dataclass(frozen=True)
class Request:
    contract: str
    site: Site
    line: str
    started: float
    ended: float
    # None when no answer came.
    status: int | None
    text: str

    @property
    def seconds(self) -> float:
        return self.ended - self.started

    @property
    def succeeded(self) -> bool:
        return self.status is not None and self.status < 300

    def __str__(self) -> str:
        return f"{self.line} got {self.status or 'no answer'} after {self.seconds:.1f} s: {self.text[:200]}"


@dataclass(frozen=True)
class WriteKind:
    """A kind of write. Its query returns the marker of each such write that is stored."""

    name: str
    query: str
    # Whether it carries an `Idempotency-Key`, and so is sent until it is acknowledged.
    is_keyed: bool = False


@dataclass
class RequestLog:
    requests: list[Request] = field(default_factory=list)
    acknowledged: list[tuple[WriteKind, str]] = field(default_factory=list)
    expected_mail: list[str] = field(default_factory=list)
    is_over: threading.Event = field(default_factory=threading.Event)


class Interrupted(Exception):
    """A request that is not safe to repeat has failed, or the run is over, so the client abandons its journey."""


def new_marker() -> str:
    return f"m{secrets.token_hex(8)}"


def new_address() -> str:
    """Return a random IPv6 address in the documentation range, with a /64 of its own."""
    return f"2001:db8:{secrets.token_hex(2)}:{secrets.token_hex(2)}::1"


class Client:
    """Sends requests to the web instances in turn, as a load balancer would."""

    def __init__(self, contract: str, sites: list[Site], record: RequestLog) -> None:
        self.contract = contract
        self.sites = cycle(sites)
        self.record = record
        self._keyed_writes = count(1)

    def send(self, line: str, body: Any = None, *, token: str = "", headers: dict[str, str] | None = None) -> Request:
        if self.record.is_over.wait(_PAUSE_SECONDS) or len(self.record.requests) >= _MAX_REQUESTS:
            raise Interrupted
        method, path = line.split()
        site, started = next(self.sites), time.monotonic()
        headers = {"X-Forwarded-For": new_address(), **(headers or {})}
        status: int | None
        try:
            status, text = site.request(method, path, body, token=token, headers=headers)
        except (OSError, http.client.HTTPException) as error:
            status, text = None, repr(error)
        return Request(self.contract, site, line, started, time.monotonic(), status, text)

    def read(self, path: str, token: str = "") -> None:
        self._send_and_log(f"GET {path}", None, token, {})

    def write(self, kind: WriteKind, marker: _Marker, line: str, body: Any = None, token: str = "") -> Any:
        """Send a write. `marker` identifies it among those of its kind, or extracts that from the response."""
        headers = {"Idempotency-Key": secrets.token_urlsafe()} if kind.is_keyed else {}
        request = self._send_and_log(line, body, token, headers)
        while kind.is_keyed and (request.status is None or request.status >= 500):
            request = self._send_and_log(line, body, token, headers)
        if not request.succeeded:
            raise Interrupted
        answer = json.loads(request.text)
        self.record.acknowledged.append((kind, marker if isinstance(marker, str) else marker(answer)))
        if kind.is_keyed and next(self._keyed_writes) % _REPEAT_EVERY == 0:
            self._send_and_log(line, body, token, headers)
        return answer

    def _send_and_log(self, line: str, body: Any, token: str, headers: dict[str, str]) -> Request:
        request = self.send(line, body, token=token, headers=headers)
        self.record.requests.append(request)
        return request
