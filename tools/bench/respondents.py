"""Simulates many respondents, each on their own connection, and a creator who exports at the same time."""

import csv
import http.client
import io
import json
import math
import shutil
import tempfile
import threading
import time
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import IO, Any

from django.db.models import Sum

from lifecycle.models import Collector
from lifecycle.states import ResponseStatus
from tools import seeding
from tools.bench.report import Mismatch
from tools.bench.stage import Stage
from tools.bench.works.base import Request
from tools.bench.works.surveys import RESPONSES
from tools.servers import HOST

SAVE_INTERVAL = 5


@dataclass
class Crowd:
    """Respondents who each start a response, save it every 5 seconds and complete it, at evenly spread times."""

    port: int
    collector: Collector
    waits: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    # A monotonic time. Each respondent completes their response at their first turn after it.
    ends: float = math.inf

    def percentile(self, share: float) -> float:
        return sorted(self.waits)[int(share * (len(self.waits) - 1))]

    def respond(self, due: float, answers: list[Any]) -> None:
        start = {"surveyId": self.collector.survey_id, "collectorToken": self.collector.token}
        with closing(http.client.HTTPConnection(HOST, self.port, timeout=60)) as connection:
            try:
                key = self._send(connection, due, Request.of("POST", f"{RESPONSES}/start", start))["responseId"]
                while (due := due + SAVE_INTERVAL) < self.ends:
                    self._send(connection, due, Request.of("PUT", f"{RESPONSES}/{key}/save", {"answers": answers}))
                self._send(connection, due, Request.of("POST", f"{RESPONSES}/{key}/complete", {"answers": answers}))
            except (OSError, http.client.HTTPException, Mismatch) as error:
                self.errors.append(repr(error))

    def _send(self, connection: http.client.HTTPConnection, due: float, request: Request) -> Any:
        """Send a request when it is due. Its wait counts from then, so one slow response does not hide the next."""
        time.sleep(max(due - time.monotonic(), 0))
        connection.request(request.method, request.path, request.body, request.headers)
        response = connection.getresponse()
        text = response.read()
        if response.status >= 300:
            raise Mismatch(f"{response.status} {text[:200]!r}")
        self.waits.append(1000 * (time.monotonic() - due))
        return json.loads(text)["data"]


@contextmanager
def answering(stage: Stage, size: int) -> Iterator[Crowd]:
    """Run a crowd during the block. It answers a separate survey, so that the exported one does not change."""
    crowd = Crowd(stage.site.port, seeding.open_survey(stage.owner))
    answers = [seeding.made_up_answers(crowd.collector) for _ in range(size)]
    begins = time.monotonic() + 0.5
    schedule = [(begins + SAVE_INTERVAL * index / size, answers[index]) for index in range(size)]
    threads = [threading.Thread(target=crowd.respond, args=arguments, daemon=True) for arguments in schedule]
    for thread in threads:
        thread.start()
    try:
        yield crowd
    finally:
        crowd.ends = min(crowd.ends, time.monotonic())
        for thread in threads:
            thread.join()
    # Each request but the first raises a response's revision.
    completed = crowd.collector.responses.filter(status=ResponseStatus.COMPLETED)
    stored = completed.count() + completed.aggregate(changes=Sum("revision", default=0))["changes"]
    if not crowd.errors and stored != len(crowd.waits):
        raise Mismatch(f"{len(crowd.waits)} requests were answered and {stored} stored")


@dataclass(frozen=True)
class Export:
    extension: str
    seconds: float
    file: IO[bytes]

    @classmethod
    def fetch(cls, stage: Stage, collector: Collector, extension: str) -> "Export":
        path = f"/api/modules/surveys/{collector.survey_id}/responses/export?as={extension}"
        file = tempfile.TemporaryFile()  # noqa: SIM115
        headers, started = stage.credentials, time.monotonic()
        with closing(http.client.HTTPConnection(HOST, stage.site.port, timeout=1800)) as connection:
            connection.request("GET", path, headers=headers)
            response = connection.getresponse()
            if response.status != 200:
                raise Mismatch(f"The export was answered with {response.status}: {response.read(500)!r}")
            shutil.copyfileobj(response, file)
        return cls(extension, time.monotonic() - started, file)

    def check(self, responses: int) -> None:
        """Check the number of rows. Call it after the crowd has finished, since counting would delay its threads."""
        with self.file:
            self.file.seek(0)
            if self.extension == "csv":
                rows = sum(1 for _ in csv.reader(io.TextIOWrapper(self.file, "utf-8-sig", newline="")))
            else:
                with zipfile.ZipFile(self.file).open("xl/worksheets/sheet1.xml") as sheet:
                    rows, tail = 0, b""
                    for chunk in iter(partial(sheet.read, 2**20), b""):
                        rows, tail = rows + (tail + chunk).count(b"</row>"), chunk[-5:]
        if rows != responses + 1:
            raise Mismatch(f"The {self.extension} file has {rows - 1} of {responses} responses")
