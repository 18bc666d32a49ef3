"""The builder's interface to the survey, interview or form that it edits. Each app subclasses `Subject`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from django.db.models import Model

from survey_platform.accounts.models import User
from survey_platform.answering.contexts import PageTheme
from survey_platform.builder import documents
from survey_platform.builder.cautions import Caution, cautions_for
from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires.checking import ITEM_KEYS, check
from survey_platform.questionnaires.definition import Definition, Document, Type, load
from survey_platform.questionnaires.ids import assign_ids
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.questionnaires.walk import Apart
from survey_platform.responses.kinds import kinds_by_label


@dataclass(frozen=True)
class Edition:
    """A published version, as the builder lists it."""

    number: int
    created_at: datetime
    is_live: bool


def key_of(row: Model) -> str:
    return f"{row._meta.label_lower}:{row.pk}"


class Subject(ABC):
    """Adapts a survey, an interview or a form to the builder, which edits each of them as a definition's document."""

    types: ClassVar[frozenset[str]] = frozenset(Type)
    item_keys: ClassVar[frozenset[str]] = frozenset(ITEM_KEYS)
    # Whether it is limited to one page in one language, with no logic.
    is_flat: ClassVar[bool] = False
    starters: ClassVar[Path] = Path(__file__).with_name("starters")

    def __init__(self, row: Any, actor: User) -> None:
        self.row, self.actor, self.key = row, actor, key_of(row)

    @classmethod
    def imported(cls, value: Any) -> Document:
        """Convert the API's JSON to a document. Raise `Invalid` if the builder could not display it."""
        return documents.check_structure(value)

    @classmethod
    def exported(cls, document: Document) -> Any:
        return document

    @classmethod
    def outline(cls, document: Document) -> Definition:
        """Load a document that has already been validated."""
        return load(document)

    @property
    def apart(self) -> Apart | None:
        return None

    @property
    @abstractmethod
    def look(self) -> PageTheme: ...

    @property
    @abstractmethod
    def live(self) -> Document:
        """The document that is stored now, whether or not it is published."""

    @property
    @abstractmethod
    def is_published(self) -> bool: ...

    @property
    @abstractmethod
    def register(self) -> Document:
        """Each name that has been published, with its `type`, and the identities of its `options` and `rows`."""

    @abstractmethod
    def editions(self) -> list[Edition]:
        """Return the published versions, newest first."""

    @abstractmethod
    def edition(self, number: int) -> Document | None: ...

    def response_count(self) -> int:
        """Count the completed responses."""
        kind = kinds_by_label()[self.row._meta.label_lower]
        return kind.responses_to(self.row).filter(kind.is_completed).count()

    @abstractmethod
    def definition(self, document: Document) -> Definition:
        """Validate a document and load it as respondents get it. Raise `Invalid` with each problem's JSON path."""

    @abstractmethod
    def publish(self, document: Document) -> None:
        """Publish a document through the app's own services."""

    def problems(self, document: Document) -> list[Fault]:
        try:
            self.definition(document)
        except Invalid as refusal:
            return refusal.faults
        return []

    def cautions(self, document: Document) -> list[Caution]:
        """Return the likely mistakes in a valid document."""
        return cautions_for(self.outline(document), self.outline(self.live) if self.is_published else None)

    def is_live(self, document: Document) -> bool:
        return self.is_published and documents.fingerprint(document) == documents.fingerprint(self.live)


class VersionedSubject(Subject):
    """A subject whose model has a `version` foreign key to a questionnaire's `Version`."""

    @property
    def live(self) -> Document:
        return parsed_version(self.row.version_id).document

    @cached_property
    def register(self) -> Document:
        return self.row.version.questionnaire.register["items"] if self.is_published else {}

    def editions(self) -> list[Edition]:
        versions = self.row.version.questionnaire.versions.defer("source").order_by("-number")
        return [Edition(version.number, version.created_at, version.pk == self.row.version_id) for version in versions]

    def edition(self, number: int) -> Document | None:
        key = self.row.version.questionnaire.versions.filter(number=number).values_list("pk", flat=True).first()
        return parsed_version(key).document if key else None

    def definition(self, document: Document) -> Definition:
        check(document)
        return load(assign_ids(document, {"items": self.register}, binding=True)[0])
