"""The promises. Each check gives the ways in which its promise was broken."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from tools.drill.client import Client, Record, Request, new_address, new_mark
from tools.drill.faults import Effect
from tools.drill.journeys import CONTRACTS, MARKED_BY_THE_SITE, WALL, reply_with
from tools.drill.layouts import WALL_LIMIT, Layout, ScaledOut
from tools.servers import family_of, wait_for

# A dead worker's claim, or the first few waits between tries, and then time to spare.
_MAIL_SECONDS = 300


class Broken(StrEnum):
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
    broken: Broken
    detail: str


def answers(requests: Iterable[Request], effect: Effect, layout: Layout) -> Iterator[Finding]:
    for request in requests:
        if effect is Effect.NO_ANSWER and request.status is None and request.site is layout.webs[0]:
            continue
        if effect is Effect.UNAVAILABLE and request.status == 503 and _is_in_shape(request):
            continue
        if not request.succeeded:
            yield Finding(Broken.ANSWER, str(request))


def _is_in_shape(request: Request) -> bool:
    def fits(value: Any, shape: Any) -> bool:
        if isinstance(shape, dict):
            return (
                isinstance(value, dict)
                and value.keys() == shape.keys()
                and all(fits(value[k], shape[k]) for k in shape)
            )
        if isinstance(shape, list):
            return isinstance(value, list) and len(value) == len(shape) and all(map(fits, value, shape))
        return isinstance(value, str) and bool(value) if shape is str else bool(value == shape)

    try:
        return fits(json.loads(request.text), CONTRACTS[request.contract].unavailable)
    except ValueError:
        return False


def every_contract_was_refused(requests: Iterable[Request]) -> Iterator[Finding]:
    for name in CONTRACTS.keys() - {request.contract for request in requests if request.status == 503}:
        yield Finding(Broken.ANSWER, f"no request on {name} got 503")


def promptness(requests: Iterable[Request], seconds: float) -> Iterator[Finding]:
    return (Finding(Broken.SLOW, str(request)) for request in requests if request.seconds > seconds)


def health(layout: Layout, effect: Effect) -> Iterator[Finding]:
    # That SQLite cannot write is known only by writing.
    is_ready = effect is Effect.NONE or not isinstance(layout, ScaledOut)
    for site in layout.webs:
        for path, expected in [("/healthz", 200), ("/readyz", 200 if is_ready else 503)]:
            if (status := site.request("GET", path)[0]) != expected:
                yield Finding(Broken.ANSWER, f"{path} got {status}")


def rate_limit(layout: Layout) -> Iterator[Finding]:
    """One address, over all web instances. A count that moves to or from Redis starts anew, so it has three goes."""
    client = Client("wall", layout.webs, Record())
    for _ in range(3):
        headers = {"X-Forwarded-For": new_address()}
        got = [
            client.send(f"POST {WALL}", reply_with(new_mark()), headers=headers).status for _ in range(WALL_LIMIT + 1)
        ]
        if got == [201] * WALL_LIMIT + [429]:
            return
    yield Finding(Broken.UNLIMITED, f"with a limit of {WALL_LIMIT}, one address got {got}")


def processes(layout: Layout) -> set[int]:
    return {pid for site in {*layout.webs, *layout.workers} for pid in family_of(site.process.pid)}


def writes(layout: Layout, record: Record) -> Iterator[Finding]:
    acknowledged = list(record.acknowledged)
    stored = {kind: Counter(layout.sql(kind.query)) for kind in {kind for kind, _ in acknowledged}}
    for kind, mark in acknowledged:
        if (times := stored[kind][mark]) != 1:
            yield Finding(Broken.WRITE_REPEATED if times else Broken.WRITE_LOST, f"the {kind.name} {mark}")


def unclaimed_rows(layout: Layout, record: Record) -> set[str]:
    """Once the clients have finished, any beyond the demo's own is a repeat."""
    stored = {f"the {kind.name} {mark}" for kind in MARKED_BY_THE_SITE for mark in layout.sql(kind.query)}
    return stored - {f"the {kind.name} {mark}" for kind, mark in record.acknowledged}


def counters(layout: Layout) -> Iterator[Finding]:
    result = layout.webs[0].manage("verify")
    if result.returncode:
        yield Finding(Broken.COUNTERS, result.stdout + result.stderr)


def mail(layout: Layout, record: Record, *, hurry: bool) -> Iterator[Finding]:
    """Waits until the outbox has done with all that was promised so far."""
    promised = set(record.mail_promised)
    if hurry:
        _end_orphaned_claims(layout)

    def is_settled() -> bool:
        if hurry:
            layout.sql("UPDATE outbox_mail SET due_at = created_at WHERE status = 'queued' AND tries > 0")
        return promised.isdisjoint(layout.sql("SELECT recipient FROM outbox_mail WHERE due_at IS NOT NULL"))

    wait_for(is_settled, "the outbox to empty", _MAIL_SECONDS)
    for address in promised:
        copies = layout.mailbox.copies[address]
        if not copies:
            yield Finding(Broken.MAIL_LOST, f"to {address}")
        elif len(set(copies)) > 1 or (len(copies) > 1 and address not in layout.orphaned_mail):
            yield Finding(Broken.MAIL_REPEATED, f"to {address}")


def _end_orphaned_claims(layout: Layout) -> None:
    for address in layout.orphaned_mail:
        layout.sql(f"UPDATE outbox_mail SET due_at = created_at WHERE status = 'sending' AND recipient = '{address}'")


def sweeps_run(layout: Layout, *, hurry: bool) -> None:
    """An expired key disappears only if the schedule, the broker and a worker all work. A hurry skips the first."""
    layout.sql("INSERT INTO api_ratehit (key, serial, expires_at) VALUES ('drill', 1, '2000-01-01 00:00:00')")
    if hurry:
        task = "from survey_platform.api import tasks; tasks.forget_expired_keys.delay()"
        layout.webs[0].manage("shell", "-c", task)
    wait_for(lambda: not layout.sql("SELECT 1 FROM api_ratehit WHERE key = 'drill'"), "a sweep to run")
