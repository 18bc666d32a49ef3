"""Measures many respondents at once, each saving every 5 seconds, while a survey is exported repeatedly."""

import time
from collections.abc import Iterator

from tools import seeding
from tools.bench.plan import Plan
from tools.bench.report import table, verdict
from tools.bench.respondents import SAVE_INTERVAL, Export, answering
from tools.bench.stage import staged
from tools.bench.works.surveys import Submission
from tools.bench.wrk import Side, warm


def measure(database: str, plan: Plan) -> Iterator[str]:
    with staged(database) as stage:
        collector, exports = seeding.open_survey(stage.owner), []
        seeding.add_history(collector, plan.rows // 5)
        warm(Side(Submission(seeding.open_survey(stage.owner)), stage.site.url, stage.connect))
        stage.rest()
        with answering(stage, plan.respondents) as crowd:
            crowd.ends = time.monotonic() + SAVE_INTERVAL * (1 + plan.saves)
            while time.monotonic() < crowd.ends + SAVE_INTERVAL:
                exports.append(Export.fetch(stage, collector, "xlsx"))
        for export in exports:
            export.check(collector.responses.count())
        stage.verify()
    waits = [f"{crowd.percentile(share):,.0f}" for share in (0.5, 0.99, 1)]
    judged = verdict("no error, and p99 under 250", not crowd.errors and crowd.percentile(0.99) < 250)
    beside = f"{len(exports)} of {plan.rows // 5:,} rows"
    yield table(
        ["Respondents", "Exports", "Requests", "Errors", "Median, ms", "p99, ms", "Slowest, ms", "Target"],
        [[plan.respondents, beside, f"{len(crowd.waits):,}", len(crowd.errors), *waits, judged]],
    )
    yield from sorted(set(crowd.errors))
