"""What interviews hold on a person."""

from collections.abc import Iterator

from survey_platform.privacy.holdings import Holding, Someone, response_holding
from visits.responses import VISITS


def holdings(person: Someone) -> Iterator[Holding]:
    yield response_holding(VISITS, person)
