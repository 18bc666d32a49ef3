"""Posts a webhook. A user chose the URL, so neither its host name nor the server that answers is trusted.

The socket is opened here and not by an HTTP client, which would resolve the name again after it has been checked,
obey proxy variables, and apply its timeout to each read instead of the whole request.
"""

import io
import socket
import ssl
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import timedelta
from http.client import HTTPConnection, HTTPException
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.utils.http import parse_http_date_safe

from survey_platform.outbox.addresses import is_permitted
from survey_platform.outbox.errors import Undelivered
from survey_platform.outbox.targets import NOT_PERMITTED, Target

MOST_REPLY_BYTES = 64 * 1024


@dataclass(frozen=True)
class Reply:
    """The receiver's response. It omits the body, which would let a subscriber read whatever the site can reach."""

    status: int
    retry_after: timedelta


def post(target: Target, body: bytes, headers: dict[str, str]) -> Reply:
    deadline = _Deadline(settings.WEBHOOK_TIMEOUT)
    try:
        with _connected(target, deadline) as sock:
            connection = HTTPConnection(target.host, target.port)
            connection.sock = _BoundedSocket(sock, deadline)
            connection.request("POST", target.path, body, {"Host": target.authority, "Connection": "close", **headers})
            reply = connection.getresponse()
            # Only the status matters. The body is read so that the receiver can finish writing it.
            with suppress(OSError, HTTPException, ValueError):
                reply.read(MOST_REPLY_BYTES)
            return Reply(reply.status, _parse_retry_after(reply.getheader("Retry-After", "")))
    except TimeoutError:
        raise Undelivered(f"There was no answer within {settings.WEBHOOK_TIMEOUT} s.", permanent=False) from None
    except OSError as error:
        raise Undelivered(f"The receiver could not be used: {error}", permanent=False) from None
    except HTTPException:
        raise Undelivered("The receiver's answer is not valid HTTP.", permanent=False) from None


class _Deadline:
    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + seconds

    def seconds_left(self) -> float:
        if (left := self.end - time.monotonic()) <= 0:
            raise TimeoutError
        return left


class _BoundedSocket(io.RawIOBase):
    """Wraps a socket for `http.client`, with one deadline for all calls and a limit on the bytes read."""

    def __init__(self, sock: socket.socket, deadline: _Deadline) -> None:
        self.sock, self.deadline, self.bytes_left = sock, deadline, MOST_REPLY_BYTES

    def sendall(self, data: bytes) -> None:
        unsent = memoryview(data)
        while unsent:
            self.sock.settimeout(self.deadline.seconds_left())
            unsent = unsent[self.sock.send(unsent) :]

    def readinto(self, buffer: Any) -> int:
        if not self.bytes_left:
            raise OSError(f"its answer is longer than {MOST_REPLY_BYTES} bytes")
        self.sock.settimeout(self.deadline.seconds_left())
        count = self.sock.recv_into(buffer, min(len(buffer), self.bytes_left))
        self.bytes_left -= count
        return count

    def readable(self) -> bool:
        return True

    def makefile(self, mode: str) -> io.BufferedReader:
        return io.BufferedReader(self)

    def close(self) -> None:
        """`http.client` closes its socket before it reads the body. The real one is closed by whoever opened it."""


@contextmanager
def _connected(target: Target, deadline: _Deadline) -> Iterator[socket.socket]:
    with _connect_to_any(_permitted_addresses(target, deadline), target.port, deadline) as sock:
        if not target.is_secure:
            yield sock
            return
        context = ssl.create_default_context()
        sock.settimeout(deadline.seconds_left())
        with context.wrap_socket(sock, server_hostname=target.host.rstrip(".")) as secured:
            yield secured


def _permitted_addresses(target: Target, deadline: _Deadline) -> list[str]:
    # The system's resolver takes no timeout, so it is waited for from another thread.
    resolver = ThreadPoolExecutor(1)
    lookup = resolver.submit(socket.getaddrinfo, target.host, target.port, type=socket.SOCK_STREAM)
    resolver.shutdown(wait=False)
    found = [str(address[0]) for *_, address in lookup.result(deadline.seconds_left())]
    permitted = [address for address in found if is_permitted(ip_address(address), settings.WEBHOOK_ALLOWED_NETWORKS)]
    if not permitted:
        raise Undelivered(NOT_PERMITTED, permanent=True)
    return permitted


def _connect_to_any(addresses: list[str], port: int, deadline: _Deadline) -> socket.socket:
    """Try each address with a share of the time, so that a dead IPv6 route leaves some for IPv4."""
    for address in addresses[:-1]:
        with suppress(OSError):
            return socket.create_connection((address, port), deadline.seconds_left() / len(addresses))
    return socket.create_connection((addresses[-1], port), deadline.seconds_left())


def _parse_retry_after(retry_after: str) -> timedelta:
    """Return the delay in a `Retry-After` header, which holds either seconds or a date."""
    if retry_after.isdecimal():
        return timedelta(seconds=int(retry_after[:9]))
    moment = parse_http_date_safe(retry_after)
    return timedelta(seconds=moment - time.time()) if moment else timedelta()
