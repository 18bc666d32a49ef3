"""Starts and seeds one checkout's site, and measures a piece of work whenever the comparing process asks.

This file is run as a script for both checkouts, and what it imports comes from the checkout being measured. It may
therefore use only names that every release since 0.1.0 has, under the same paths.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from statistics import median
from typing import Any

import django
from django.db import connection

# How often, in one turn, a piece of work is called in this process, and a read is timed over HTTP.
_CALLS, _READS = 8, 3
_EXPORTED_ROWS = 500
_MOST_TRIES = 5


def serve(questions: Connection, database: str, rows: int, seconds: int) -> None:
    """Answer questions until the connection is closed. Django must be set up before these imports."""
    from survey_platform.wsgi import application
    from tools import seeding
    from tools.bench.parts.cost import perform
    from tools.bench.parts.scale import _paths
    from tools.bench.stage import staged
    from tools.bench.works import Works
    from tools.bench.works.base import Floor, Request, Work
    from tools.bench.works.visits import VisitStep
    from tools.bench.wrk import Side, _rate

    with staged(database) as stage:
        seeded = Works(stage.owner, rows)
        works = {work.name: work for work in [Floor(), *seeded.all, VisitStep(stage.owner, 1, items=600)]}
        exported = seeding.open_survey(stage.owner)
        seeding.add_history(exported, _EXPORTED_ROWS)
        export = f"/api/modules/surveys/{exported.survey_id}/responses/export?as=csv"
        reads = _paths(seeded) | {f"An export of {_EXPORTED_ROWS} responses": export}
        stage.rest()

        def prepare_read(name: str) -> str:
            if "to count" in name:
                seeding.add_responses(seeded.collector, 10)
            return reads[name]

        def throughput(name: str) -> tuple[float, None]:
            if name in reads:
                return median(stage.read(prepare_read(name))[0] for _ in range(_READS)), None
            return _milliseconds_each(lambda: _rate(Side(works[name], stage.site.url, lambda: None), seconds)), None

        def cost(name: str) -> tuple[float, float]:
            if name in works:
                requests = works[name].requests(_CALLS)
                return _cpu_and_statements(lambda: perform(application, works[name], requests, _CALLS), _CALLS)
            work = Work()
            work.name, work.marker = name, ""
            path, _, query = prepare_read(name).partition("?")

            def site(environ: dict[str, Any], start_response: Any) -> Any:
                return application(environ | {"QUERY_STRING": query}, _require_success)

            request = Request("GET", path, headers=stage.credentials)
            return _cpu_and_statements(lambda: perform(site, work, [request], 1), 1)

        answers: dict[str, Callable[..., object]] = {
            "names": lambda: [*works, *reads],
            "throughput": throughput,
            "cost": cost,
            "verify": stage.verify,
        }
        with suppress(EOFError):
            while True:
                question, *arguments = questions.recv()
                questions.send(answers[question](*arguments))


def _milliseconds_each(measure_rate: Callable[[], float]) -> float:
    """A site that is still importing its code may finish nothing in a short run, which is then repeated."""
    for _ in range(_MOST_TRIES):
        if rate := measure_rate():
            return 1000 / rate
    raise RuntimeError("wrk finished no request. Raise --seconds.")


def _require_success(status: str, *arguments: Any) -> Any:
    if not status.startswith("200"):
        raise RuntimeError(f"A read was answered with {status}")


def _cpu_and_statements(send: Callable[[], None], calls: int) -> tuple[float, float]:
    """Return the milliseconds of this thread's CPU and the number of statements, for one call."""
    statements = 0

    def count(execute: Any, *arguments: Any) -> Any:
        nonlocal statements
        statements += 1
        return execute(*arguments)

    # A virtual machine's cores can differ in speed, so both checkouts are measured on the same one.
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    with connection.execute_wrapper(count):
        started = time.thread_time()
        send()
        seconds = time.thread_time() - started
    os.sched_setaffinity(0, cores)
    return 1000 * seconds / calls, statements / calls


if __name__ == "__main__":
    # The environment is the one that `tools.bench` made for itself.
    django.setup()
    # A web worker has several threads, and a process that has never started one allocates memory a little faster.
    threading.Thread(target=threading.Event().wait, daemon=True).start()
    descriptor, database, rows, seconds = sys.argv[1:]
    serve(Connection(int(descriptor)), database, int(rows), int(seconds))
