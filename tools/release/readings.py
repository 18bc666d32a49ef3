"""What the API answered about a release's sample, and whether it still does."""

import json
import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import pyotp
import time_machine
from django.test import Client

Node = dict[str, Any]


class Unread(Exception):
    """Something that should be readable is not."""


def take(readers: Node, paths: dict[str, list[str]], at: datetime) -> Node:
    """Ask for each route's paths as every reader, and keep each different answer."""
    answers: list[Node] = []
    with time_machine.travel(at, tick=False):
        clients = {name: sign_in(credentials) for name, credentials in readers.items()}
        for route, its_paths in paths.items():
            found: list[Node] = []
            for path, name in ((path, name) for path in its_paths for name in clients):
                status, body = _ask(clients[name], path)
                if status == 200 and not any(each["path"] == path and each["body"] == body for each in found):
                    found.append({"path": path, "reader": name, "body": body})
                    # The trail grows by being exported.
                    if path.startswith("/api/audit/"):
                        break
            if not found:
                raise Unread(f"Nobody could read GET {route}. Give it a row or a path in tools/release/sample.py.")
            answers += found
    return {"at": at.isoformat(), "readers": readers, "answers": answers}


def changes(readings: Node) -> Iterator[str]:
    """Ask again, at the same moment."""
    with time_machine.travel(datetime.fromisoformat(readings["at"]), tick=False):
        clients = {name: sign_in(credentials) for name, credentials in readings["readers"].items()}
        for each in readings["answers"]:
            status, body = _ask(clients[each["reader"]], each["path"])
            found: Iterable[str] = differences(each["body"], body) if status == 200 else [f" is answered with {status}"]
            yield from (f"{each['path']} as {each['reader']}: body{difference}" for difference in found)


def differences(old: Any, new: Any, place: str = "") -> Iterator[str]:
    """An object may have gained keys, and a sum may be rounded differently."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(value, new[key], f"{place}.{key}") if key in new else [f"{place}.{key} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif isinstance(old, float) and isinstance(new, float) and math.isclose(old, new):
        return
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield f"{place} was {old!r:.200}, and is {new!r:.200}"


def sign_in(credentials: Node) -> Client:
    """With an API key, with a password and perhaps an authenticator's secret, or as a guest."""
    token = credentials.get("key")
    if "email" in credentials:
        body = {"email": credentials["email"], "password": credentials["password"]}
        if "authenticator" in credentials:
            body["code"] = pyotp.TOTP(credentials["authenticator"]).now()
        response = Client().post("/api/auth/login", body, "application/json")
        if response.status_code != 200:
            raise Unread(f"{body['email']} cannot sign in: {response.text}")
        token = response.json()["accessToken"]
    return Client(headers={"Authorization": f"Bearer {token}"} if token else {})


def _ask(client: Client, path: str) -> tuple[int, Any]:
    response = client.get(path)
    content = response.getvalue()
    if response.status_code != 200:
        return response.status_code, None
    if "ndjson" in response["Content-Type"]:
        return 200, [json.loads(line) for line in content.splitlines()]
    return 200, json.loads(content)
