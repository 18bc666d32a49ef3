"""Takes a layout through its faults, one round each, under one load."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tools.drill import checks
from tools.drill.checks import Broken, Finding
from tools.drill.faults import Effect, Fault
from tools.drill.layouts import Layout
from tools.drill.load import Load
from tools.servers import ServerError, wait_for


@dataclass(frozen=True)
class Form:
    clients_per_contract: int
    # A fault lasts this long at least, and until each contract has tried this many writes.
    seconds: float
    writes: int
    # Whether the outbox's waits are cut short, in its table.
    hurry: bool
    # The longest that an answer may take with Redis or mail down, and with the database down.
    promptly: float
    quickly: float


FULL = Form(clients_per_contract=2, seconds=12, writes=10, hurry=False, promptly=3, quickly=6)
SHORT = Form(clients_per_contract=1, seconds=0, writes=2, hurry=True, promptly=30, quickly=30)


@dataclass
class Round:
    layout: str
    fault: str
    requests: int = 0
    unavailable: int = 0
    unanswered: int = 0
    slowest: float = 0
    writes: int = 0
    mails: int = 0
    repeated_mails: int = 0
    findings: list[Finding] = field(default_factory=list)

    def count(self, *broken: Broken) -> int:
        return sum(finding.broken in broken for finding in self.findings)


class Drill:
    def __init__(self, name: str, layout: Layout, form: Form) -> None:
        self.name = name
        self.layout = layout
        self.form = form
        self.load = Load(layout.webs, form.clients_per_contract)
        self.record = self.load.record
        self.rounds: list[Round] = []
        self._judged = 0

    def run(self, faults: Iterable[Fault], *, with_sweeps: bool = True) -> list[Round]:
        """It ends early when the site is stuck, as nothing after that would mean much."""
        demo_rows = checks.unclaimed_rows(self.layout, self.record)
        with self.load:
            try:
                for fault in faults:
                    with self._round(fault.name):
                        if len(self.rounds) == 1:
                            self._warm_up()
                        self._suffer(fault)
                        self._find(checks.counters(self.layout))
                        self._check_stores()
                with self._round("none: the last check"):
                    self.load.finish()
                    self._check_stores()
                    strays = checks.unclaimed_rows(self.layout, self.record) - demo_rows
                    self._find(Finding(Broken.WRITE_REPEATED, stray) for stray in strays)
                    if with_sweeps:
                        checks.sweeps_run(self.layout, hurry=self.form.hurry)
            except (ServerError, OSError) as error:
                logs = "\n".join(site.output[-2000:] for site in {*self.layout.webs, *self.layout.workers})
                self._find([Finding(Broken.STUCK, f"{error}\n{logs}")])
        return self.rounds

    def _warm_up(self) -> None:
        self.load.wait_for_whole_journeys()
        wait_for(lambda: any(list(self.layout.mailbox.copies.values())), "the first mail")

    def _suffer(self, fault: Fault) -> None:
        self._judge_answers(Effect.NONE)
        processes, began = checks.processes(self.layout), time.monotonic()
        with fault.applied(self.layout):
            self.load.wait_for_writes(self.form.writes)
            if fault.effect is not Effect.NO_ANSWER:
                self._find(checks.health(self.layout, fault.effect))
            if fault.effect is Effect.NONE:
                self._find(checks.rate_limit(self.layout))
            time.sleep(max(began + self.form.seconds - time.monotonic(), 0))
        during = self.load.since(began)
        wait_for(lambda: all(site.answers("/readyz") for site in self.layout.webs), "every instance to be ready")
        self.load.wait_for_whole_journeys()

        self._judge_answers(fault.effect)
        if fault.effect is Effect.UNAVAILABLE:
            self._find(checks.every_contract_was_refused(during))
        if not fault.kills:
            seconds = self.form.promptly if fault.effect is Effect.NONE else self.form.quickly
            self._find(checks.promptness(self.load.since(began), seconds))
            self._find(Finding(Broken.RESTARTED, f"{pid}") for pid in processes - checks.processes(self.layout))
        self.rounds[-1].slowest = max(request.seconds for request in self.load.since(began))

    def _check_stores(self) -> None:
        self._find(checks.writes(self.layout, self.record))
        self._find(checks.mail(self.layout, self.record, hurry=self.form.hurry))
        self._judge_answers(Effect.NONE)

    def _judge_answers(self, effect: Effect) -> None:
        """All that have ended since the last judging."""
        requests, this = self.record.requests[self._judged :], self.rounds[-1]
        self._judged += len(requests)
        this.requests += len(requests)
        this.unavailable += sum(request.status == 503 for request in requests)
        this.unanswered += sum(request.status is None for request in requests)
        self._find(checks.answers(requests, effect, self.layout))

    def _find(self, findings: Iterable[Finding]) -> None:
        """The stores are checked whole each time, so what an earlier round found is left out."""
        known = {finding for each in self.rounds for finding in each.findings}
        self.rounds[-1].findings += [finding for finding in findings if finding not in known]

    @contextmanager
    def _round(self, fault: str) -> Iterator[None]:
        print(f"{time.strftime('%X')} {self.name}: {fault}", file=sys.stderr, flush=True)
        this = Round(self.name, fault)
        self.rounds.append(this)
        yield
        repeats = sum(len(copies) > 1 for copies in list(self.layout.mailbox.copies.values()))
        this.writes = len(self.record.acknowledged) - sum(each.writes for each in self.rounds)
        this.mails = len(self.record.mail_promised) - sum(each.mails for each in self.rounds)
        this.repeated_mails = repeats - sum(each.repeated_mails for each in self.rounds)
