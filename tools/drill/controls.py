"""Control runs, with safeguards removed. The drill must detect the damage, or a pass would prove nothing."""

from dataclasses import dataclass

from tools.drill import faults, layouts
from tools.drill.checks import Violation
from tools.drill.rounds import SHORT, Drill, Round


@dataclass(frozen=True)
class Control:
    removed: str
    expected: Violation
    found: int


def without_the_products_guards() -> list[Control]:
    with layouts.embedded({"DJANGO_SETTINGS_MODULE": "tools.drill.unguarded", "WEB_WORKERS": "1"}) as layout:
        rounds = Drill("control", layout, SHORT).run([faults.STOP_MAIL, *faults.FULL_DISK], with_sweeps=False)
    return [
        _control("idempotency keys", Violation.WRITE_REPEATED, rounds),
        _control("rate limits in the database", Violation.UNLIMITED, rounds),
        _control("trying a mail again", Violation.MAIL_LOST, rounds),
        *(_control("503 for an outage", Violation.ANSWER, rounds, "got 500") for _ in faults.FULL_DISK),
    ]


def without_durable_commits() -> list[Control]:
    with layouts.scaled_out(synchronous_commit="off", wal_writer_delay="10s") as layout:
        drill = Drill("control", layout, SHORT)
        # The demo and its sign-ins must survive.
        layout.sql("CHECKPOINT")
        rounds = drill.run([faults.KILL_POSTGRES], with_sweeps=False)
    return [_control("durable commits", Violation.WRITE_LOST, rounds)]


def _control(removed: str, expected: Violation, rounds: list[Round], word: str = "") -> Control:
    details = [finding.detail for result in rounds for finding in result.findings if finding.violation is expected]
    return Control(removed, expected, sum(word in detail for detail in details))
