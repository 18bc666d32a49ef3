"""Runs with guards removed. The drill must find what each guard prevents, or its silence would prove nothing."""

from dataclasses import dataclass

from tools.drill import faults, layouts
from tools.drill.checks import Broken
from tools.drill.rounds import SHORT, Drill, Round


@dataclass(frozen=True)
class Control:
    removed: str
    expected: Broken
    found: int


def without_the_products_guards() -> list[Control]:
    with layouts.embedded({"DJANGO_SETTINGS_MODULE": "tools.drill.unguarded", "WEB_WORKERS": "1"}) as layout:
        rounds = Drill("control", layout, SHORT).run([faults.STOP_MAIL, *faults.FULL_DISK], with_sweeps=False)
    return [
        _control("idempotency keys", Broken.WRITE_REPEATED, rounds),
        _control("rate limits in the database", Broken.UNLIMITED, rounds),
        _control("trying a mail again", Broken.MAIL_LOST, rounds),
        *(_control("503 for an outage", Broken.ANSWER, rounds, "got 500") for _ in faults.FULL_DISK),
    ]


def without_durable_commits() -> list[Control]:
    with layouts.scaled_out(synchronous_commit="off", wal_writer_delay="10s") as layout:
        drill = Drill("control", layout, SHORT)
        # The demo and its sign-ins must survive.
        layout.sql("CHECKPOINT")
        rounds = drill.run([faults.KILL_POSTGRES], with_sweeps=False)
    return [_control("durable commits", Broken.WRITE_LOST, rounds)]


def _control(removed: str, expected: Broken, rounds: list[Round], word: str = "") -> Control:
    findings = [finding for each in rounds for finding in each.findings]
    return Control(removed, expected, sum(each.broken is expected and word in each.detail for each in findings))
