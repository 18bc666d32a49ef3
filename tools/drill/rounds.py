"""Runs a layout through its faults, one in each round, under a continuous load."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tools.drill import checks
from tools.drill.checks import Finding, Violation
from tools.drill.faults import Effect, Fault
from tools.drill.layouts import Layout
from tools.drill.load import Load
from tools.servers import ServerError, wait_for


@dataclass(frozen=True)
class DrillPlan:
    clients_per_contract: int
    # A fault lasts at least this many seconds, and until each contract has tried this many writes.
    seconds: float
    writes: int
    # Whether to skip the outbox's retry delays, by updating its table.
    hurry: bool
    # The most seconds that a response may take while Redis or mail is down, and while the database is.
    max_wait: float
    max_outage_wait: float


FULL = DrillPlan(clients_per_contract=2, seconds=12, writes=10, hurry=False, max_wait=3, max_outage_wait=6)
SHORT = DrillPlan(clients_per_contract=1, seconds=0, writes=2, hurry=True, max_wait=30, max_outage_wait=30)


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

    def count(self, *violation: Violation) -> int:
        return sum(finding.violation in violation for finding in self.findings)


class Drill:
    def __init__(self, name: str, layout: Layout, plan: DrillPlan) -> None:
        self.name = name
        self.layout = layout
        self.plan = plan
        self.load = Load(layout.webs, plan.clients_per_contract)
        self.record = self.load.record
        self.rounds: list[Round] = []
        self._checked_requests = 0

    def run(self, faults: Iterable[Fault], *, with_sweeps: bool = True) -> list[Round]:
        """Run a round for each fault. It stops early if the site is stuck, since later results would mean little."""
        demo_rows = checks.unacknowledged_rows(self.layout, self.record)
        with self.load:
            try:
                for fault in faults:
                    with self._round(fault.name):
                        if len(self.rounds) == 1:
                            self._warm_up()
                        self._run_fault(fault)
                        self._add_findings(checks.check_counters(self.layout))
                        self._check_stored_data()
                with self._round("none: the last check"):
                    self.load.finish()
                    self._check_stored_data()
                    strays = checks.unacknowledged_rows(self.layout, self.record) - demo_rows
                    self._add_findings(Finding(Violation.WRITE_REPEATED, stray) for stray in strays)
                    if with_sweeps:
                        checks.wait_for_cleanup_task(self.layout, hurry=self.plan.hurry)
            except (ServerError, OSError) as error:
                logs = "\n".join(site.output[-2000:] for site in {*self.layout.webs, *self.layout.workers})
                self._add_findings([Finding(Violation.STUCK, f"{error}\n{logs}")])
        return self.rounds

    def _warm_up(self) -> None:
        self.load.wait_for_whole_journeys()
        wait_for(lambda: any(list(self.layout.mailbox.copies.values())), "the first mail")

    def _run_fault(self, fault: Fault) -> None:
        self._check_new_requests(Effect.NONE)
        processes, began = checks.process_ids(self.layout), time.monotonic()
        with fault.inject(self.layout):
            self.load.wait_for_writes(self.plan.writes)
            if fault.effect is not Effect.NO_ANSWER:
                self._add_findings(checks.check_health(self.layout, fault.effect))
            if fault.effect is Effect.NONE:
                self._add_findings(checks.check_rate_limit(self.layout))
            time.sleep(max(began + self.plan.seconds - time.monotonic(), 0))
        during = self.load.since(began)
        wait_for(lambda: all(site.answers("/readyz") for site in self.layout.webs), "every instance to be ready")
        self.load.wait_for_whole_journeys()

        self._check_new_requests(fault.effect)
        if fault.effect is Effect.UNAVAILABLE:
            self._add_findings(checks.check_every_contract_got_503(during))
        if not fault.kills:
            seconds = self.plan.max_wait if fault.effect is Effect.NONE else self.plan.max_outage_wait
            self._add_findings(checks.check_response_times(self.load.since(began), seconds))
            ended = processes - checks.process_ids(self.layout)
            self._add_findings(Finding(Violation.RESTARTED, f"{pid}") for pid in ended)
        self.rounds[-1].slowest = max(request.seconds for request in self.load.since(began))

    def _check_stored_data(self) -> None:
        self._add_findings(checks.check_writes(self.layout, self.record))
        self._add_findings(checks.check_mail(self.layout, self.record, hurry=self.plan.hurry))
        self._check_new_requests(Effect.NONE)

    def _check_new_requests(self, effect: Effect) -> None:
        """Count and check the requests that have ended since the last call."""
        requests, current = self.record.requests[self._checked_requests :], self.rounds[-1]
        self._checked_requests += len(requests)
        current.requests += len(requests)
        current.unavailable += sum(request.status == 503 for request in requests)
        current.unanswered += sum(request.status is None for request in requests)
        self._add_findings(checks.check_statuses(requests, effect, self.layout))

    def _add_findings(self, findings: Iterable[Finding]) -> None:
        """Add findings to this round. Each round checks all stored data, so those of earlier rounds are skipped."""
        known = {finding for result in self.rounds for finding in result.findings}
        self.rounds[-1].findings += [finding for finding in findings if finding not in known]

    @contextmanager
    def _round(self, fault: str) -> Iterator[None]:
        print(f"{time.strftime('%X')} {self.name}: {fault}", file=sys.stderr, flush=True)
        current = Round(self.name, fault)
        self.rounds.append(current)
        yield
        repeats = sum(len(copies) > 1 for copies in list(self.layout.mailbox.copies.values()))
        current.writes = len(self.record.acknowledged) - sum(result.writes for result in self.rounds)
        current.mails = len(self.record.expected_mail) - sum(result.mails for result in self.rounds)
        current.repeated_mails = repeats - sum(result.repeated_mails for result in self.rounds)
