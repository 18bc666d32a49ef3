"""The columns that every kind of response has."""

from typing import Any

from django.db import models
from django.db.models import F, Q, QuerySet

UNCOUNTED = Q(uncounted__gt=0)
# A request that counts a response does not flag it. It sets `uncounted` to this number instead of 0, so that the
# worker still checks the response for flags, and other requests can skip it until it changes again.
AWAITS_FLAGS = 2**30
MISSING_FROM_FIGURES = UNCOUNTED & ~Q(uncounted=AWAITS_FLAGS)


class Outcome(models.TextChoices):
    """A response's status, in terms that survey responses, form responses and visits share."""

    COMPLETED = "completed"
    ABANDONED = "abandoned"
    STARTED = "started", "In progress"
    EXCLUDED = "excluded"


class Forgettable(models.Model):
    forgotten_at = models.DateTimeField("answers removed", null=True)

    class Meta:
        abstract = True


class Counted(models.Model):
    """A response that is counted in the results. Change its status or final answers with `save_for_recount`."""

    uncounted = models.PositiveIntegerField(default=1, help_text="How many changes the results have yet to see.")

    class Meta:
        abstract = True

    def save_for_recount(self, **changes: Any) -> None:
        """Save these fields of a locked response, and mark it so that the worker counts it again."""
        changes["uncounted"] = self.uncounted + 1
        for name, value in changes.items():
            setattr(self, name, value)
        self.save(update_fields=list(changes))


def update_for_recount(responses: QuerySet[Any], **changes: Any) -> None:
    """Do what `Counted.save_for_recount` does, for many responses in one statement."""
    responses.update(**changes | {"uncounted": F("uncounted") + 1})
