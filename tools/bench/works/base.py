"""The base class of the workloads, and their helpers."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from survey_platform.accounts import tokens
from survey_platform.accounts.models import User
from tools import seeding

# How many different requests a workload cycles through, if its requests can be repeated.
DISTINCT_REQUESTS = 200
HASHED_ID = "MD5(id || n)"


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: bytes = b""
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, method: str, path: str, body: Any = None, token: str = "") -> "Request":
        headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
        return cls(method, path, b"" if body is None else json.dumps(body).encode(), headers)

    def __bytes__(self) -> bytes:
        headers = {"Host": "127.0.0.1", "Content-Length": len(self.body), **self.headers}
        lines = [f"{self.method} {self.path} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items())]
        return "\r\n".join([*lines, "", ""]).encode() + self.body


class Work:
    name: str
    # A text that appears only in a successful response.
    marker: str
    # Whether a request succeeds only once.
    is_single_use = False
    # For paired requests: a pattern, valid in both Lua and Python, that captures an id from the first's response.
    capture = ""
    # The share of the floor's rate that it should reach.
    target: float | None = 0.12

    def requests(self, count: int) -> list[Request]:
        """Return at least `count` requests if each succeeds only once, and otherwise any number."""
        raise NotImplementedError

    def stored(self) -> int | None:
        """Return a number that each successful request raises by one, or `None` for a read."""
        return None


def create_users(count: int) -> dict[User, str]:
    """Create users, and return each one's token. They have no password, since hashing one is slow by design."""
    users = User.objects.bulk_create(User(email=seeding.new_email()) for _ in range(count))
    with transaction.atomic():
        return {user: tokens.issue(user).access for user in users}


class Floor(Work):
    name, marker, target = "The floor", '"ok":true', None

    def requests(self, count: int) -> list[Request]:
        return [Request("GET", "/api/floor")]
