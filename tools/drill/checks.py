"""The drill's checks. Each yields a finding for every violation of the guarantee that it checks."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from tools.drill.client import Client, Request, RequestLog, new_address, new_marker
from tools.drill.faults import Effect
from tools.drill.journeys import CONTRACTS, MARKED_BY_SERVER, WALL, reply_with
from tools.drill.layouts import WALL_LIMIT, Layout, ScaledOut
from tools.servers import process_tree, wait_for

# Long enough for a dead worker's claim to expire, or for the first few retries, with time to spare.
_MAIL_SECONDS = 300


class Violation(StrEnum):
    WRITE_LOST = "a write was lost"
    WRITE_REPEATED = "a write was stored twice"
    MAIL_LOST = "a mail was lost"
    MAIL_REPEATED = "a mail came twice"
    COUNTERS = "verify failed"
    ANSWER = "a wrong answer"
    SLOW = "a slow answer"
    UNLIMITED = "no rate limit"
    RESTARTED = "a process ended"
    STUCK = "it did not recover"


@dataclass(frozen=True)
class Finding:
    violation: Violation
    detail: str


def check_statuses(requests: Iterable[Request], effect: Effect, layout: Layout) -> Iterator[Finding]:
    for request in requests:
        if effect is Effect.NO_ANSWER and request.status is None and request.site is layout.webs[0]:
            continue
        if effect is Effect.UNAVAILABLE and request.status == 503 and _has_error_format(request):
            continue
        if not request.succeeded:
            yield Finding(Violation.ANSWER, str(request))


def _has_error_format(request: Request) -> bool:
    def fits(value: Any, shape: Any) -> bool:
        if isinstance(shape, dict):
            has_same_keys = isinstance(value, dict) and value.keys() == shape.keys()
            return has_same_keys and all(fits(value[key], shape[key]) for key in shape)
        if isinstance(shape, list):
            return isinstance(value, list) and len(value) == len(shape) and all(map(fits, value, shape))
        return isinstance(value, str) and bool(value) if shape is str else bool(value == shape)

    try:
        return fits(json.loads(request.text), CONTRACTS[request.contract].unavailable)
    except ValueError:
        return False


def check_every_contract_got_503(requests: Iterable[Request]) -> Iterator[Finding]:
    for name in CONTRACTS.keys() - {request.contract for request in requests if request.status == 503}:
        yield Finding(Violation.ANSWER, f"no request on {name} got 503")


def check_response_times(requests: Iterable[Request], seconds: float) -> Iterator[Finding]:
    return (Finding(Violation.SLOW, str(request)) for request in requests if request.seconds > seconds)


def check_health(layout: Layout, effect: Effect) -> Iterator[Finding]:
    # A failure of SQLite shows only on a write, so the readiness check still passes.
    is_ready = effect is Effect.NONE or not isinstance(layout, ScaledOut)
    for site in layout.webs:
        for path, expected in [("/healthz", 200), ("/readyz", 200 if is_ready else 503)]:
            if (status := site.request("GET", path)[0]) != expected:
                yield Finding(Violation.ANSWER, f"{path} got {status}")


def check_rate_limit(layout: Layout) -> Iterator[Finding]:
    """Check one address's limit over all web instances. Try 3 times, as a move to or from Redis resets the count."""
    client = Client("wall", layout.webs, RequestLog())
    for _ in range(3):
        headers = {"X-Forwarded-For": new_address()}
        got = [
            client.send(f"POST {WALL}", reply_with(new_marker()), headers=headers).status for _ in range(WALL_LIMIT + 1)
        ]
        if got == [201] * WALL_LIMIT + [429]:
            return
    yield Finding(Violation.UNLIMITED, f"with a limit of {WALL_LIMIT}, one address got {got}")


def process_ids(layout: Layout) -> set[int]:
    return {pid for site in {*layout.webs, *layout.workers} for pid in process_tree(site.process.pid)}


def check_writes(layout: Layout, record: RequestLog) -> Iterator[Finding]:
    acknowledged = list(record.acknowledged)
    stored = {kind: Counter(layout.sql(kind.query)) for kind in {kind for kind, _ in acknowledged}}
    for kind, marker in acknowledged:
        if (times := stored[kind][marker]) != 1:
            yield Finding(Violation.WRITE_REPEATED if times else Violation.WRITE_LOST, f"the {kind.name} {marker}")


def unacknowledged_rows(layout: Layout, record: RequestLog) -> set[str]:
    """Return the rows that no client was told about. Once the clients finish, any but the demo's is a duplicate."""
    stored = {f"the {kind.name} {marker}" for kind in MARKED_BY_SERVER for marker in layout.sql(kind.query)}
    return stored - {f"the {kind.name} {marker}" for kind, marker in record.acknowledged}


def check_counters(layout: Layout) -> Iterator[Finding]:
    result = layout.webs[0].manage("verify")
    if result.returncode:
        yield Finding(Violation.COUNTERS, result.stdout + result.stderr)


def check_mail(layout: Layout, record: RequestLog, *, hurry: bool) -> Iterator[Finding]:
    """Wait until the outbox has handled every mail expected so far, then check that each arrived once."""
    expected = set(record.expected_mail)
    if hurry:
        _end_orphaned_claims(layout)

    def is_settled() -> bool:
        if hurry:
            layout.sql("UPDATE outbox_mail SET due_at = created_at WHERE status = 'queued' AND tries > 0")
        return expected.isdisjoint(layout.sql("SELECT recipient FROM outbox_mail WHERE due_at IS NOT NULL"))

    wait_for(is_settled, "the outbox to empty", _MAIL_SECONDS)
    for address in expected:
        copies = layout.mailbox.copies[address]
        if not copies:
            yield Finding(Violation.MAIL_LOST, f"to {address}")
        elif len(set(copies)) > 1 or (len(copies) > 1 and address not in layout.orphaned_mail):
            yield Finding(Violation.MAIL_REPEATED, f"to {address}")


def _end_orphaned_claims(layout: Layout) -> None:
    for address in layout.orphaned_mail:
        layout.sql(f"UPDATE outbox_mail SET due_at = created_at WHERE status = 'sending' AND recipient = '{address}'")


def wait_for_cleanup_task(layout: Layout, *, hurry: bool) -> None:
    """Wait for an expired key's deletion, which needs the broker, a worker and, unless `hurry`, the scheduler."""
    layout.sql("INSERT INTO api_ratehit (key, serial, expires_at) VALUES ('drill', 1, '2000-01-01 00:00:00')")
    if hurry:
        task = "from survey_platform.api import tasks; tasks.forget_expired_keys.delay()"
        layout.webs[0].manage("shell", "-c", task)
    wait_for(lambda: not layout.sql("SELECT 1 FROM api_ratehit WHERE key = 'drill'"), "a sweep to run")
