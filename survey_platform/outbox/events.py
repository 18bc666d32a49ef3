"""The types with which an app declares its webhook events. Its `contributions.py` lists each `Event`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import Model, QuerySet

TEST = "webhook.test"


@dataclass(frozen=True)
class Topic:
    """The models behind some webhook events: what is subscribed to (a survey) and the subjects (its responses)."""

    model: type[Model]
    subject_model: type[Model]
    # The permission needed to subscribe to one's own rows. The app's managers get the events of all rows.
    permission: str
    # The rows of each model that a user with that permission may see.
    visible: Callable[[Any], QuerySet[Any]]
    visible_subjects: Callable[[Any], QuerySet[Any]]
    # Builds a payload's `data` from a subject. It is sent to other sites, so it must hold no token or secret.
    describe: Callable[[Any], dict[str, Any]]
    owner_field: str = ""

    @property
    def label(self) -> str:
        return self.model._meta.label_lower

    def scope_of(self, row: Model) -> str:
        """Return the `Subscription.scope` that selects this row, such as `lifecycle.survey:7`."""
        return f"{self.label}:{row.pk}"


@dataclass(frozen=True)
class Event:
    name: str
    label: str
    topic: Topic
