"""Times a survey's results page and summary route, and checks that they count every completed response."""

import re
from collections.abc import Iterator

from tools import markup, seeding
from tools.bench.plan import Plan
from tools.bench.report import Mismatch, spread, table, verdict
from tools.bench.stage import staged


def measure(database: str, plan: Plan) -> Iterator[str]:
    with staged(database) as stage:
        collector = seeding.open_survey(stage.owner)
        seeding.add_history(collector, plan.rows)
        stage.rest()
        page = f"/admin/lifecycle/survey/{collector.survey_id}/results/"
        route = f"/api/modules/surveys/{collector.survey_id}/responses/summary"

        def read(path: str, new_responses: int) -> float:
            seeding.add_responses(collector, new_responses)
            collector.refresh_from_db()
            milliseconds, text = stage.read(path)
            if path.startswith(page):
                shown = markup.definitions(text, "dl.totals")["Completed"]
            else:
                shown = re.findall(r'"completed":(\d+)', text)[0]
            if int(shown.replace(",", "")) != collector.response_count:
                raise Mismatch(f"{path} shows {shown} completed responses of {collector.response_count}")
            return milliseconds

        rows = []
        for name, path in {
            "The results page": page,
            "Filtered by date": f"{page}?start=2020-01-01",
            "With a comparison": f"{page}?compare=1&across=2",
            "The summary route": route,
        }.items():
            first, *warm = (read(path, 10) for _ in range(1 + plan.rounds))
            rows.append([name, f"{first:,.0f}", spread(warm, ",.0f"), verdict("under 1,000 warm", max(warm) < 1000)])
        backlog = plan.rows // 20
        rows.append([f"The route, after {backlog:,} more at once", f"{read(route, backlog):,.0f}", "", ""])
        stage.verify()
    yield table([f"With {plan.rows:,} responses", "First, ms", "Warm, ms", "Target"], rows)
