"""Measures a request's CPU time and statements. It calls the application directly, so other load hardly matters."""

import re
import time
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from itertools import cycle
from pathlib import Path
from statistics import median
from typing import Any
from wsgiref.types import WSGIApplication

from django.db import connection

from survey_platform.wsgi import application
from tools.bench.plan import Plan
from tools.bench.report import Mismatch, table
from tools.bench.stage import staged
from tools.bench.works import Works
from tools.bench.works.base import Floor, Request, Work
from tools.bench.works.visits import VisitStep

_CALLS = 50


def measure(database: str, plan: Plan) -> Iterator[str]:
    with staged(database) as stage:
        works = [Floor(), *Works(stage.owner, plan.rows // 10).all, VisitStep(stage.owner, 1, items=600)]
        stage.rest()
        for work in works:
            _cost(work)
        rounds = [[_cost(work) for work in works] for _ in range(plan.rounds)]
    costs = [[median(figures) for figures in zip(*measured, strict=True)] for measured in zip(*rounds, strict=True)]
    floor = costs[0][1]
    yield table(
        ["Work", "Statements", "CPU in Python, µs", "CPU in PostgreSQL, µs", "The floor's CPU, as a share"],
        (
            [work.name, f"{statements:.0f}", f"{ours:,.0f}", f"{theirs:,.0f}", f"{floor / (ours + theirs):.0%}"]
            for work, (statements, ours, theirs) in zip(works, costs, strict=True)
        ),
    )


def perform(site: WSGIApplication, work: Work, requests: list[Request], times: int) -> None:
    waiting = cycle(requests)
    for _ in range(times):
        answer = _call(site, next(waiting))
        if work.capture and (found := re.search(work.capture, answer)):
            answer = _call(site, next(waiting), found[1])
        if work.marker not in answer:
            raise Mismatch(f"{work.name}: {answer[:500]}")


def _cost(work: Work) -> tuple[float, float, float]:
    """Return one piece of work's statements, apart from BEGIN and COMMIT, and its CPU µs here and in the database."""
    requests, statements = work.requests(_CALLS), 0

    def count(execute: Any, *arguments: Any) -> Any:
        nonlocal statements
        statements += 1
        return execute(*arguments)

    with connection.execute_wrapper(count):
        ours, theirs = time.thread_time(), _server_time()
        perform(application, work, requests, _CALLS)
        ours, theirs = time.thread_time() - ours, _server_time() - theirs
    return statements / _CALLS, 1e6 * ours / _CALLS, 1e6 * theirs / _CALLS


def _server_time() -> float:
    """Return the CPU seconds used by the PostgreSQL process that serves this connection."""
    with suppress(AttributeError):
        return int(Path(f"/proc/{connection.connection.info.backend_pid}/schedstat").read_text().split()[0]) / 1e9
    return 0


def _call(site: WSGIApplication, request: Request, key: str = "") -> str:
    environ: dict[str, Any] = {
        "REQUEST_METHOD": request.method,
        "PATH_INFO": request.path.replace("{}", key),
        "CONTENT_TYPE": request.headers.get("Content-Type", ""),
        "CONTENT_LENGTH": str(len(request.body)),
        "HTTP_HOST": "127.0.0.1",
        "REMOTE_ADDR": "127.0.0.1",
        "wsgi.url_scheme": "http",
        "wsgi.input": BytesIO(request.body),
        **{f"HTTP_{name.upper().replace('-', '_')}": value for name, value in request.headers.items()},
    }
    response: Any = site(environ, lambda *arguments: print)
    try:
        return b"".join(response).decode()
    finally:
        response.close()
