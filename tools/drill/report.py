"""The results, as Markdown."""

from collections.abc import Iterator, Sequence

from tools.drill.checks import Broken
from tools.drill.controls import Control
from tools.drill.rounds import Round

_MOST_DETAILS = 5


def lines(rounds: Sequence[Round], controls: Sequence[Control]) -> Iterator[str]:
    yield from _table([_row(each) for each in rounds])
    yield ""
    yield from _table(
        [{"Guard removed": each.removed, "Must be found": each.expected, "Found": each.found} for each in controls]
    )
    for each in rounds:
        for broken in Broken:
            details = [finding.detail for finding in each.findings if finding.broken is broken]
            if details:
                yield f"\n{each.layout}, {each.fault}: {broken} ({len(details)})"
                yield from (f"  {detail}" for detail in details[:_MOST_DETAILS])


def _row(this: Round) -> dict[str, object]:
    return {
        "Layout": this.layout,
        "Fault": this.fault,
        "Requests": this.requests,
        "503": this.unavailable,
        "No answer": this.unanswered,
        "Slowest, s": f"{this.slowest:.1f}" if this.slowest else "",
        "Writes": this.writes,
        "Lost": this.count(Broken.WRITE_LOST),
        "Twice": this.count(Broken.WRITE_REPEATED),
        "Mails": this.mails,
        "Mails lost": this.count(Broken.MAIL_LOST),
        "Mails twice": this.repeated_mails,
        "Result": "FAILED" if this.findings else "ok",
    }


def _table(rows: Sequence[dict[str, object]]) -> Iterator[str]:
    widths = {name: max(len(name), *(len(str(row[name])) for row in rows)) for name in rows[0]}
    rule = ["-" * width for width in widths.values()]
    for cells in [list(widths), rule, *([str(cell) for cell in row.values()] for row in rows)]:
        yield "| " + " | ".join(map(str.ljust, cells, widths.values())) + " |"
