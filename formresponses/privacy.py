"""What forms hold on a person."""

from collections.abc import Iterator
from datetime import datetime

from formresponses.models import FormResponse
from formresponses.responses import FORM_RESPONSES
from survey_platform.privacy.holdings import Holding, Someone, in_batches, response_holding


def forget_addresses(before: datetime) -> None:
    in_batches(FormResponse.objects.filter(created_at__lt=before).exclude(ip=""), lambda batch: batch.update(ip=""))


def holdings(person: Someone) -> Iterator[Holding]:
    yield response_holding(FORM_RESPONSES, person)
