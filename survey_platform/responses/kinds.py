"""The one interface through which the shared tools see a survey response, a form response and a visit."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import UUID

from django.db.models import Model, Q, QuerySet
from django.utils import timezone

from survey_platform.accounts.models import User
from survey_platform.foundations.contributions import contributed
from survey_platform.questionnaires.definition import Definition, Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.questionnaires.models import Version
from survey_platform.questionnaires.selectors import definitions_beside, parsed_version
from survey_platform.responses.models import Outcome, update_for_recount
from survey_platform.responses.moves import Move
from survey_platform.responses.position import LastScreen, Position


@dataclass(frozen=True)
class ResponseSnapshot:
    """What the results need to know about one response. The date filters use the time in `at`."""

    at: datetime
    language: str
    flow: Flow
    values: Mapping[str, Any]
    collector: int | None = None
    duration: timedelta | None = None
    last_screen: LastScreen | None = None


class ResponseKind(ABC):
    """Describes one app's responses. A subject is what they answer: a survey, a form or an interview.

    The response model is `Counted` and `Forgettable`, and has the fields `status` and `progress`.
    """

    # The word in a response's reference, like `survey` in `survey-12`.
    name: str
    # What the responses are called in a list of all kinds of data (`title`), and on their results page (`noun`).
    title: str
    noun = "responses"
    abandoned_label = "Abandoned"
    export_name: str

    subject_model: type[Model]
    response_model: type[Model]
    # The lookups from a response to its subject, and to its respondent's account.
    subject_field: str
    respondent_field = "user"
    # The outcome that each of the model's statuses stands for.
    outcomes: Mapping[str, Outcome]
    # The fields from which the retention period is counted, for a completed response and for a draft.
    completed_at_field: str
    changed_at_field: str
    # The fields that hold the answers as text, which a search for a person's address reads.
    answer_fields: Sequence[str]
    # The values that `forget` writes over the fields for the answers and the respondent.
    forgotten_values: Mapping[str, Any]

    @property
    def label(self) -> str:
        """The label of the subject model. The results and the audit trail identify this kind by it."""
        return self.subject_model._meta.label_lower

    @property
    def is_completed(self) -> Q:
        return Q(status=next(status for status, outcome in self.outcomes.items() if outcome is Outcome.COMPLETED))

    def responses_to(self, subject: Model | int) -> QuerySet[Any]:
        return self.response_model._default_manager.filter(**{self.subject_field: subject})

    @abstractmethod
    def definitions(self, subject: Any) -> dict[int, Definition]:
        """Return the subject's versions by number, oldest first. An item has the same id in each."""

    @abstractmethod
    def version_number(self, response: Any) -> int: ...

    @abstractmethod
    def version_key(self, response: Any) -> str:
        """Return the key that a page sends back to say which version of the questionnaire it showed."""

    @abstractmethod
    def definition_with_key(self, version_key: str) -> Definition | None:
        """Return the definition for a key from `version_key`, or `None` if that version is not stored."""

    @abstractmethod
    def definition_of(self, response: Any) -> Definition: ...

    def outcome_of(self, response: Any) -> Outcome:
        return self.outcomes[response.status]

    def has_ended(self, response: Any) -> bool:
        """Return whether the respondent can never continue the response."""
        return self.outcomes[response.status] is Outcome.COMPLETED

    @abstractmethod
    def position_of(self, response: Any, /) -> Position: ...

    @abstractmethod
    def flow_of(self, response: Any, /) -> Flow: ...

    def ending_of(self, response: Any, flow: Flow) -> Page | None:
        return flow.ending

    @abstractmethod
    def values_of(self, response: Any, /) -> Mapping[str, Any]:
        """Return the values by item name. For a draft, these are the ones that are valid so far."""

    def typed_values_of(self, response: Any) -> Mapping[str, Any]:
        """Return the values together with any text that a page has autosaved but that is not an answer yet."""
        return self.values_of(response)

    @abstractmethod
    def apply_move(self, handle: Any, move: Move, *, user: User | None, link: Any) -> None:
        """Save a page's move, and complete the response if that was its last screen.

        `handle` identifies the response, and `link` is the object that the page's URL refers to.
        """

    def forget(self, responses: QuerySet[Any]) -> None:
        """Remove the answers and the respondent from responses that are locked. They still count in the totals."""
        update_for_recount(responses, progress={}, forgotten_at=timezone.now(), **self.forgotten_values)

    @abstractmethod
    def snapshot(self, response: Any) -> ResponseSnapshot: ...

    def for_snapshots(self, responses: QuerySet[Any]) -> QuerySet[Any]:
        """Return the queryset with everything that `snapshot` reads prefetched."""
        return responses

    def collectors(self, subject: Any) -> dict[int, str]:
        return {}

    def can_be_flagged(self, response: Any) -> bool:
        return False

    def flag_responses(self, subject_id: int, responses: list[Any]) -> None:  # noqa: B027
        """Flag suspicious responses. The worker calls this in the transaction that counts these changed responses."""

    def flag_outliers(self, subject_id: int) -> None:  # noqa: B027
        """Flag responses that differ from the rest. The worker calls this after counting all the subject's changes."""

    def flags_of(self, responses: Sequence[Any]) -> dict[Any, list[Any]]:
        """Return each response's flags by primary key, including those the worker has yet to raise. Stores nothing."""
        return {}


class VersionedResponseKind(ResponseKind):
    """A kind whose subjects and responses refer to the shared `Version` model. An XLSForm can be published as one."""

    # What the commands call a subject.
    subject_name: str

    @abstractmethod
    def publish(self, *, actor: User, title: str, definition: Any, slug: str) -> str:
        """Create a subject that can be answered at once, and return its link."""

    @abstractmethod
    def find_subject(self, key: str) -> Any:
        """Return the subject with this id or slug, or `None`. It has a `title`, a `creator` and a `version`."""

    def definitions(self, subject: Any) -> dict[int, Definition]:
        return definitions_beside(subject.version_id)

    def version_number(self, response: Any) -> int:
        return parsed_version(response.version_id).number

    def version_key(self, response: Any) -> str:
        return str(response.version_id)

    def definition_with_key(self, version_key: str) -> Definition | None:
        with suppress(ValueError, Version.DoesNotExist):
            return parsed_version(UUID(version_key)).definition
        return None

    def definition_of(self, response: Any) -> Definition:
        return parsed_version(response.version_id).definition


def kinds_by_label() -> dict[str, ResponseKind]:
    return {kind.label: kind for kind in contributed(ResponseKind)}


def versioned_kinds() -> dict[str, VersionedResponseKind]:
    """Return the versioned kinds, keyed by the word that the management commands use for their subjects."""
    return {kind.subject_name: kind for kind in contributed(VersionedResponseKind)}
