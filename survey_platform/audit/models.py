from django.conf import settings
from django.db import models
from django.utils import timezone

from survey_platform.foundations.database.append_only import AppendOnly


class Event(AppendOnly):
    """One audited action. It holds only ids, states and field names, so erasing a person need not change it."""

    at = models.DateTimeField("time", default=timezone.now)
    action = models.CharField(max_length=100)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.DO_NOTHING, null=True, db_constraint=False, db_index=False, related_name="+"
    )
    subject_type = models.CharField(max_length=100)
    subject_id = models.CharField(max_length=64)
    owner_id = models.BigIntegerField(null=True, help_text="The user whose survey or listing this concerns.")
    details = models.JSONField(default=dict)

    class Meta:
        default_permissions = ["view"]
        indexes = [
            models.Index(fields=["subject_type", "subject_id"], name="events_by_subject"),
            models.Index(fields=["owner_id", "id"], name="events_by_owner"),
        ]

    def __str__(self) -> str:
        return f"{self.action} {self.subject_id}"

    @property
    def actor_name(self) -> str:
        if self.actor_id is None:
            return "A guest, or the site"
        # The e-mail address is not shown, because publishers see the events of the people who fill their listings.
        actor = getattr(self, "actor", None)
        return f"{actor.name} (user {self.actor_id})" if actor and actor.name else f"User {self.actor_id}"

    @property
    def summary(self) -> str:
        return "; ".join(
            f"{name}: {', '.join(map(str, value)) if isinstance(value, list) else value}"
            for name, value in self.details.items()
        )
