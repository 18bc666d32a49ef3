"""Records the API's responses for a release's sample data, and checks that the API still gives them."""

import json
import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any

import pyotp
import time_machine
from django.test import Client

Node = dict[str, Any]


class UnreadableSample(Exception):
    """The sample lacks a row, or a route or an account that should give access to it does not."""


def record_responses(readers: Node, paths: dict[str, list[str]], at: datetime) -> Node:
    """Request each route's paths as every reader, and keep each distinct response."""
    answers: list[Node] = []
    with time_machine.travel(at, tick=False):
        clients = {name: sign_in(credentials) for name, credentials in readers.items()}
        for route, route_paths in paths.items():
            found: list[Node] = []
            for path, name in ((path, name) for path in route_paths for name in clients):
                status, body = _get(clients[name], path)
                if status == 200 and not any(seen["path"] == path and seen["body"] == body for seen in found):
                    found.append({"path": path, "reader": name, "body": body})
                    # Exporting the audit log adds to it, so only one reader does.
                    if path.startswith("/api/audit/"):
                        break
            if not found:
                advice = "Give it a row or a path in tools/release/sample.py."
                raise UnreadableSample(f"Nobody could read GET {route}. {advice}")
            answers += found
    return {"at": at.isoformat(), "readers": readers, "answers": answers}


def changes(readings: Node) -> Iterator[str]:
    """Repeat the recorded requests, with the clock set to the recorded time, and yield what differs."""
    with time_machine.travel(datetime.fromisoformat(readings["at"]), tick=False):
        clients = {name: sign_in(credentials) for name, credentials in readings["readers"].items()}
        for answer in readings["answers"]:
            status, body = _get(clients[answer["reader"]], answer["path"])
            found = differences(answer["body"], body) if status == 200 else [f" is answered with {status}"]
            yield from (f"{answer['path']} as {answer['reader']}: body{difference}" for difference in found)


def differences(old: Any, new: Any, path: str = "") -> Iterator[str]:
    """Yield the differences between two JSON values. New keys and tiny rounding differences are allowed."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from differences(value, new[key], f"{path}.{key}") if key in new else [f"{path}.{key} is gone"]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{index}]")
    elif isinstance(old, float) and isinstance(new, float) and math.isclose(old, new):
        return
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        yield f"{path} was {old!r:.200}, and is {new!r:.200}"


def sign_in(credentials: Node) -> Client:
    """Return a client that uses an API key, or a password and perhaps an authenticator's secret, or is a guest."""
    token = credentials.get("key")
    if "email" in credentials:
        body = {"email": credentials["email"], "password": credentials["password"]}
        if "authenticator" in credentials:
            body["code"] = pyotp.TOTP(credentials["authenticator"]).now()
        response = Client().post("/api/auth/login", body, "application/json")
        if response.status_code != 200:
            raise UnreadableSample(f"{body['email']} cannot sign in: {response.text}")
        token = response.json()["accessToken"]
    return Client(headers={"Authorization": f"Bearer {token}"} if token else {})


def _get(client: Client, path: str) -> tuple[int, Any]:
    response = client.get(path)
    content = response.getvalue()
    if response.status_code != 200:
        return response.status_code, None
    if "ndjson" in response["Content-Type"]:
        return 200, [json.loads(line) for line in content.splitlines()]
    return 200, json.loads(content)
