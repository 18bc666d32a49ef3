"""Measures each piece of work in two checkouts in turns, and reports the ratios."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

from tools.bench.comparison.checkouts import Checkout, Runner, running
from tools.bench.plan import Plan
from tools.bench.report import ratios, spread, table
from tools.servers import ROOT, ServerError

MAX_SLOWDOWN = 1.1
# The parts that can be compared: what each one measures, and how many turns each checkout has in a round.
PARTS = {"throughput": ("ms", 1), "cost": ("CPU ms", 8)}


def compare(other: Checkout, parts: Sequence[str], database: str, plan: Plan) -> Iterator[str]:
    if "throughput" in parts and not shutil.which("wrk"):
        raise ServerError("wrk is not on PATH. Only the cost part can be compared without it.")
    with (
        running(other, database, plan.rows, plan.seconds) as theirs,
        running(Checkout("this checkout", ROOT), database, plan.rows, plan.seconds) as ours,
    ):
        their_names = theirs.ask("names")
        names = [name for name in ours.ask("names") if name in their_names]
        for part in parts:
            unit = PARTS[part][0]
            measured = [f"{other.name}, {unit}", f"This checkout, {unit}"]
            headers = [f"Work: {part}", *measured, "Times the time", "Over 10% slower"]
            rows = [_measure(part, name, theirs, ours, plan.rounds) for name in names]
            yield table([*headers, "Statements"] if part == "cost" else headers, rows)
        for runner in (theirs, ours):
            runner.ask("verify")


def _measure(part: str, name: str, theirs: Runner, ours: Runner, rounds: int) -> list[str]:
    """Each checkout warms up once. After that, they swap the order of their turns every time."""
    turns = PARTS[part][1]
    milliseconds, statements = defaultdict(list), defaultdict(list)
    for turn in range(1 + rounds * turns):
        for runner in (theirs, ours)[:: -1 if turn % 2 else 1]:
            took, count = runner.ask(part, name)
            if turn:
                milliseconds[runner].append(took)
                statements[runner].append(count)
    before, after = (
        [median(milliseconds[runner][start : start + turns]) for start in range(0, rounds * turns, turns)]
        for runner in (theirs, ours)
    )
    slowdowns = ratios(after, before)
    row = [name, f"{median(before):,.2f}", f"{median(after):,.2f}", spread(slowdowns, ".2f"), judge(slowdowns)]
    if part == "cost":
        row.append(f"{median(statements[theirs]):.0f}, then {median(statements[ours]):.0f}")
    return row


def judge(slowdowns: Sequence[float]) -> str:
    """Say whether the median is over the limit, and whether any round says otherwise."""
    rounds_over = sum(slowdown > MAX_SLOWDOWN for slowdown in slowdowns)
    answer = "**yes**" if median(slowdowns) > MAX_SLOWDOWN else "no"
    is_unanimous = rounds_over in (0, len(slowdowns))
    return answer if is_unanimous else f"{answer} (over in {rounds_over} of {len(slowdowns)} rounds)"
