"""Compares the time and memory of a long export with those of a short one, while respondents are answering."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from lifecycle.models import Collector
from tools import seeding
from tools.bench.plan import Plan
from tools.bench.report import table
from tools.bench.respondents import Export, answering
from tools.bench.stage import Stage, memory_megabytes, staged
from tools.bench.works.surveys import Submission
from tools.bench.wrk import Side, warm


def measure(database: str, plan: Plan) -> Iterator[str]:
    with staged(database) as stage:
        collectors = [seeding.open_survey(stage.owner) for _ in range(2)]
        for collector, size in zip(collectors, [plan.rows // 40, plan.rows * 5 // 2], strict=True):
            seeding.add_history(collector, size)
        warm(Side(Submission(seeding.open_survey(stage.owner)), stage.site.url, stage.connect))
        stage.rest()
        respondents = max(plan.respondents // 5, 1)
        # The short ones come first, because a process seldom gives memory back.
        exports = [(collector, extension) for collector in collectors for extension in ("csv", "xlsx")]
        rows = [_row(stage, collector, extension, respondents) for collector, extension in exports]
    headers = ["Responses", "Format", "Seconds", "The worker's peak, MB", "A web worker's peak, MB"]
    yield table([*headers, f"p99 of {respondents} respondents, ms", "Their errors"], rows)


def _row(stage: Stage, collector: Collector, extension: str, respondents: int) -> list[object]:
    worker, web = stage.task_worker(), stage.web_workers()
    peaks = dict.fromkeys([worker, *web], 0.0)
    with answering(stage, respondents) as crowd, ThreadPoolExecutor(1) as pool:
        fetching = pool.submit(Export.fetch, stage, collector, extension)
        while not fetching.done():
            wait([fetching], 0.05)
            peaks = {pid: max(peak, memory_megabytes(pid)) for pid, peak in peaks.items()}
    export, responses = fetching.result(), collector.responses.count()
    export.check(responses)
    memory = [f"{peaks[worker]:.0f}", f"{max(peaks[pid] for pid in web):.0f}"]
    p99 = f"{crowd.percentile(0.99):,.0f}"
    return [f"{responses:,}", extension, f"{export.seconds:.1f}", *memory, p99, len(crowd.errors)]
