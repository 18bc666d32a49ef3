"""How an app describes what can be subscribed to. Its `contributions.py` lists each `Event`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model, QuerySet

TEST = "webhook.test"


@dataclass(frozen=True)
class Topic:
    """A kind of thing that events happen in, such as a survey, and what they happen to, such as its responses."""

    model: type[Model]
    subject_model: type[Model]
    # Needed to hear of one's own. The app's managers hear of everyone's.
    permission: str
    # The rows of each model that a user with that permission may see.
    visible: Callable[[Any], QuerySet[Any]]
    visible_subjects: Callable[[Any], QuerySet[Any]]
    # A subject as a payload's `data`. It leaves the site, so it holds nothing that opens anything.
    describe: Callable[[Any], dict[str, Any]]
    owner_field: str = ""

    @property
    def label(self) -> str:
        return self.model._meta.label_lower

    def scope_of(self, row: Model) -> str:
        """How a subscription names one row."""
        return f"{self.label}:{row.pk}"


@dataclass(frozen=True)
class Event:
    name: str
    label: str
    topic: Topic
