"""Runs a workload with wrk, and checks that every request it counted was stored."""

import re
import shutil
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from survey_platform.results.services import catch_up_everywhere
from tools.bench.plan import Plan
from tools.bench.report import Mismatch
from tools.bench.works.base import Work
from tools.servers import ServerError

CONNECTIONS = 16
# Single-use requests are prepared beforehand, enough for this many per second.
_MAX_RATE = 3000


@dataclass(frozen=True, eq=False)
class Side:
    work: Work
    url: str
    # Connects this process to the workload's database.
    connect: Callable[[], None]


def measure_in_turns(sides: list[Side], plan: Plan) -> Mapping[Side, list[float]]:
    """Return each side's rate in each round, after a second of warm-up. Every other round runs in reverse order."""
    for side in sides:
        warm(side)
    rates = defaultdict(list)
    for turn in range(plan.rounds):
        for side in sides[:: -1 if turn % 2 else 1]:
            rates[side].append(_rate(side, plan.seconds))
    return rates


def warm(side: Side) -> None:
    if not shutil.which("wrk"):
        raise ServerError("wrk is not on PATH.")
    _rate(side, 1)


def _rate(side: Side, seconds: int) -> float:
    side.connect()
    work, before = side.work, side.work.stored()
    counted, elapsed = _run_wrk(work, side.url, seconds)
    if before is not None:
        stored = _stored_once_stable(work) - before
        # wrk hangs up on its last requests, which may be stored and not counted.
        if not counted <= stored <= counted + CONNECTIONS:
            raise Mismatch(f"{work.name}: {counted} were answered and {stored} stored")
        # Otherwise the worker would count these responses during another side's run.
        catch_up_everywhere()
    return counted / elapsed


def _stored_once_stable(work: Work) -> int:
    earlier, stored = None, work.stored()
    while stored != earlier:
        time.sleep(0.2)
        earlier, stored = stored, work.stored()
    return stored or 0


def _run_wrk(work: Work, url: str, seconds: int) -> tuple[int, float]:
    with tempfile.NamedTemporaryFile() as file:
        file.write(b"\0".join(map(bytes, work.requests(seconds * _MAX_RATE))))
        file.flush()
        script = Path(__file__).with_suffix(".lua")
        options = ["-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout=30s", f"-s{script}"]
        arguments = [file.name, work.marker, "once" if work.is_single_use else "again", *filter(None, [work.capture])]
        run = subprocess.run(["wrk", *options, url, "--", *arguments], capture_output=True, text=True)
    outcome = re.search(r"^outcome (\d+) (\d+) (\d+) (.*)", run.stdout, re.MULTILINE | re.DOTALL)
    if not outcome:
        raise ServerError(f"wrk failed: {run.stdout}{run.stderr}")
    if int(outcome[3]):
        raise Mismatch(f"{work.name}: {outcome[3]} requests failed. {outcome[4]}")
    return int(outcome[1]), int(outcome[2]) / 1e6
