"""What an app tells the results about its responses."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Model, QuerySet

from survey_platform.foundations.contributions import contributed
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.flow import Flow
from survey_platform.results import facts
from survey_platform.results.models import Entry, Outcome


@dataclass(frozen=True)
class Reading:
    """One response. `at` is what the date filters go by."""

    outcome: Outcome
    at: datetime
    version: int
    language: str
    flow: Flow
    values: Mapping[str, Any]
    collector: int | None = None
    duration: timedelta | None = None
    last_screen: facts.LastScreen | None = None

    def as_entry(self, *, is_forgotten: bool, **keys: Any) -> Entry:
        entry = Entry(
            outcome=self.outcome,
            at=self.at,
            collector=self.collector,
            version=self.version,
            language=self.language,
            **keys,
        )
        if self.outcome is Outcome.COMPLETED and self.duration is not None and self.duration >= timedelta():
            entry.seconds = round(self.duration.total_seconds())
        if is_forgotten:
            entry.answers, entry.trail = " ", f"{facts.FORGOTTEN}={self.outcome}"
            return entry
        if self.outcome is not Outcome.STARTED:
            # With a space at both ends, so that a query can look for a whole fact.
            entry.answers = " ".join(["", *facts.of_answers(self.flow, self.values), ""])
        if self.outcome is Outcome.ABANDONED:
            entry.trail = " ".join(facts.of_abandonment(self.flow, self.values, self.last_screen))
        elif self.outcome is Outcome.COMPLETED:
            entry.trail = " ".join(facts.of_completion(self.flow, self.values))
            entry.texts = facts.texts_in(self.flow, self.values)
        return entry


class Source(ABC):
    """One kind of subject: surveys, forms or interviews. Its responses are `Counted` and `Forgettable`."""

    subjects: type[Model]
    responses: type[Model]
    # The lookup that leads from a response to its subject.
    subject_field: str
    # What its responses are called, and those that were given up.
    noun = "responses"
    abandoned = "Abandoned"

    @property
    def kind(self) -> str:
        return self.subjects._meta.label_lower

    def rows(self) -> QuerySet[Any]:
        """Responses with all that `read` needs."""
        return self.responses._default_manager.all()

    @abstractmethod
    def read(self, response: Any) -> Reading: ...

    @abstractmethod
    def definitions(self, subject: Any) -> dict[int, Definition]:
        """By version number, oldest first. An item has the same id in each."""

    def collectors(self, subject: Any) -> dict[int, str]:
        return {}

    def inspect(self, subject_id: int, responses: list[Any]) -> None:  # noqa: B027
        """Called with responses that have changed, in the transaction that counts them."""

    def conclude(self, subject_id: int) -> None:  # noqa: B027
        """Called once the subject's changes have all been counted."""


def sources_by_kind() -> dict[str, Source]:
    return {source.kind: source for source in contributed(Source)}
