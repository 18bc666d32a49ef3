"""Measures requests per second against the floor and the peer, a long interview against a short one, and memory."""

from collections.abc import Iterator
from statistics import median

from tools.bench.peer.server import Peer, PeerSubmission
from tools.bench.plan import POSTGRESQL, Plan
from tools.bench.report import ratios, spread, table, verdict
from tools.bench.stage import memory_megabytes, staged
from tools.bench.works import Works
from tools.bench.works.base import Floor, Work
from tools.bench.works.visits import VisitStep
from tools.bench.wrk import Side, measure_in_turns


def measure(database: str, plan: Plan) -> Iterator[str]:
    with staged(database) as stage, Peer(stage) as peer:
        works, floor, theirs = Works(stage.owner, plan.rows), Floor(), PeerSubmission(peer)
        long_step = VisitStep(stage.owner, 1, items=600)
        stage.rest()
        sides = [
            Side(theirs, peer.url, stage.connect),
            *(Side(work, stage.site.url, stage.connect) for work in [*works.all[:2], floor, *works.all[2:], long_step]),
        ]
        rates = {side.work: measured for side, measured in measure_in_turns(sides, plan).items()}
        memory, own = max((memory_megabytes(pid), memory_megabytes(pid, "RssAnon")) for pid in stage.web_workers())
        stage.verify()

    def row(work: Work, comparison: str = "", target: str = "", is_met: bool = True) -> list[str]:
        judged = verdict(target, is_met) if target and database == POSTGRESQL else ""
        return [work.name, spread(rates[work], ",.0f"), comparison, judged]

    lead = ratios(rates[works.submission], rates[theirs])
    rows = [
        row(floor),
        row(theirs),
        row(works.submission, f"{spread(lead, '.1f')} times the peer", "6", median(lead) >= 6),
    ]
    for work in works.all:
        if work.target:
            share = ratios(rates[work], rates[floor])
            is_met = median(share) >= work.target
            rows.append(row(work, f"{spread(share, '.1%')} of the floor", f"{work.target:.0%}", is_met))
    longer = ratios(rates[works.step], rates[long_step])
    rows.append(row(long_step, f"{spread(longer, '.2f')} times the time among 60", "at most 3", median(longer) <= 3))
    size = f"{memory:.0f} MB, of which {own:.0f} are not shared files"
    rows.append(["The larger web worker afterwards", "", size, verdict("100 MB", memory <= 100)])
    yield table(["Work", "A second", "Compared", "Target"], rows)
