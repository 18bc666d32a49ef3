"""Workloads that submit and autosave survey responses."""

from django.db import transaction
from django.db.models import Sum

from lifecycle.models import Collector, SurveyResponse
from lifecycle.services.responses import start_response
from lifecycle.states import ResponseStatus
from tools import seeding
from tools.bench.works.base import DISTINCT_REQUESTS, Request, Work

RESPONSES = "/api/modules/responses"


class Submission(Work):
    """Sends every response through one collector, whose counter is the most contended row in the database."""

    name, marker, target = "A submission of 20 answers: start, then complete", '"status":"completed"', None
    capture = '"responseId":([0-9]+)'

    def __init__(self, collector: Collector) -> None:
        self.collector = collector

    def requests(self, count: int) -> list[Request]:
        start = {"surveyId": self.collector.survey_id, "collectorToken": self.collector.token}
        return [
            request
            for _ in range(count)
            for request in (
                Request.of("POST", f"{RESPONSES}/start", start),
                Request.of("POST", RESPONSES + "/{}/complete", {"answers": seeding.made_up_answers(self.collector)}),
            )
        ]

    def stored(self) -> int:
        return self.collector.responses.filter(status=ResponseStatus.COMPLETED).count()


class Autosave(Work):
    name, marker, target = "An autosave of 20 answers", '"revision"', 0.30

    def __init__(self, collector: Collector) -> None:
        self.collector = collector
        with transaction.atomic():
            self.drafts = [
                start_response(actor=None, survey_id=collector.survey_id, token=collector.token).secret_id
                for _ in range(DISTINCT_REQUESTS)
            ]

    def requests(self, count: int) -> list[Request]:
        return [
            Request.of("PUT", f"{RESPONSES}/{draft}/save", {"answers": seeding.made_up_answers(self.collector)})
            for draft in self.drafts
        ]

    def stored(self) -> int:
        return int(SurveyResponse.objects.filter(secret_id__in=self.drafts).aggregate(saves=Sum("revision"))["saves"])
