"""Formats the drill's results as Markdown."""

from collections.abc import Iterator, Sequence

from tools.drill.checks import Violation
from tools.drill.controls import Control
from tools.drill.rounds import Round

_MOST_DETAILS = 5


def report_lines(rounds: Sequence[Round], controls: Sequence[Control]) -> Iterator[str]:
    yield from _table([_row(result) for result in rounds])
    yield ""
    rows = [{"Guard removed": run.removed, "Must be found": run.expected, "Found": run.found} for run in controls]
    yield from _table(rows)
    for result in rounds:
        for violation in Violation:
            details = [finding.detail for finding in result.findings if finding.violation is violation]
            if details:
                yield f"\n{result.layout}, {result.fault}: {violation} ({len(details)})"
                yield from (f"  {detail}" for detail in details[:_MOST_DETAILS])


def _row(result: Round) -> dict[str, object]:
    return {
        "Layout": result.layout,
        "Fault": result.fault,
        "Requests": result.requests,
        "503": result.unavailable,
        "No answer": result.unanswered,
        "Slowest, s": f"{result.slowest:.1f}" if result.slowest else "",
        "Writes": result.writes,
        "Lost": result.count(Violation.WRITE_LOST),
        "Twice": result.count(Violation.WRITE_REPEATED),
        "Mails": result.mails,
        "Mails lost": result.count(Violation.MAIL_LOST),
        "Mails twice": result.repeated_mails,
        "Result": "FAILED" if result.findings else "ok",
    }


def _table(rows: Sequence[dict[str, object]]) -> Iterator[str]:
    widths = {name: max(len(name), *(len(str(row[name])) for row in rows)) for name in rows[0]}
    rule = ["-" * width for width in widths.values()]
    for cells in [list(widths), rule, *([str(cell) for cell in row.values()] for row in rows)]:
        yield "| " + " | ".join(map(str.ljust, cells, widths.values())) + " |"
