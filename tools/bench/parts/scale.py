"""Compares the same work on two sites, one of which has ten times as many rows."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from tools import seeding
from tools.bench.plan import Plan
from tools.bench.report import ratios, spread, table, verdict
from tools.bench.stage import Stage, staged
from tools.bench.works import Works
from tools.bench.wrk import Side, measure_in_turns

_LISTS = {
    "survey responses": "lifecycle/surveyresponse",
    "replies": "responsewall/reply",
    "fills": "fills/fill",
    "ledger entries": "fills/movement",
    "form responses": "formresponses/formresponse",
    "visits": "visits/visit",
    "audit events": "audit/event",
}


def measure(database: str, plan: Plan) -> Iterator[str]:
    sizes = [plan.rows, 10 * plan.rows]
    headers = [f"{size:,} rows" for size in sizes]
    with staged(database) as small, staged(database) as large:
        sites = {stage: _seeded(stage, size) for stage, size in zip([small, large], sizes, strict=True)}
        yield table(["Read, ms", *headers, "Times the time", "Target"], _reads(sites, plan))
        yield table(["Work, a second", *headers, "Times the time", "Target"], _rates(sites, plan))
        for stage in sites:
            stage.connect()
            stage.verify()


def _seeded(stage: Stage, rows: int) -> Works:
    stage.connect()
    works = Works(stage.owner, rows)
    stage.rest()
    return works


def _rates(sites: dict[Stage, Works], plan: Plan) -> Iterator[list[str]]:
    sides = [[Side(work, stage.site.url, stage.connect) for work in works.all] for stage, works in sites.items()]
    for small, large in zip(*sides, strict=True):
        rates = measure_in_turns([small, large], plan)
        yield _row(small.work.name, rates[small], rates[large], ratios(rates[small], rates[large]), 1.3)


def _reads(sites: dict[Stage, Works], plan: Plan) -> Iterator[list[str]]:
    """Time each read. Ten responses are added before each round, so that the results always have some to count."""
    times: defaultdict[str, defaultdict[Stage, list[float]]] = defaultdict(lambda: defaultdict(list))
    for _ in range(1 + plan.rounds):
        for stage, works in sites.items():
            stage.connect()
            seeding.add_responses(works.collector, 10)
            for name, path in _paths(works).items():
                times[name][stage].append(stage.read(path)[0])
    for name, measured in times.items():
        small, large = (samples[1:] for samples in measured.values())
        yield _row(name, small, large, ratios(large, small), 3)


def _paths(works: Works) -> dict[str, str]:
    survey = works.collector.survey_id
    return {
        "A survey's stats": f"/api/modules/surveys/{survey}/responses/stats",
        "Its summary, with 10 responses to count": f"/api/modules/surveys/{survey}/responses/summary",
        "Its results page": f"/admin/lifecycle/survey/{survey}/results/",
        "A wall's stats": f"/api/campaigns/{works.wall.campaign.slug}/response-stats",
        "A project's status funnel": (
            f"/escuta-cidada-api/form-response/metrics/status-funnel?projetoId={works.form.project.pk}"
        ),
        "The admin's dashboard": "/admin/",
        **{f"The admin's list of {name}": f"/admin/{path}/" for name, path in _LISTS.items()},
    }


def _row(name: str, small: list[float], large: list[float], slower: list[float], limit: float) -> list[str]:
    medians = [f"{median(samples):,.0f}" for samples in (small, large)]
    return [name, *medians, spread(slower, ".2f"), verdict(f"at most {limit}", median(slower) <= limit)]
