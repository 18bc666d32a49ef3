import uuid

from django.db import models
from django.utils import timezone


class Questionnaire(models.Model):
    """What the versions of one survey or interview have in common: the register of their ids."""

    register = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Questionnaire {self.pk}"


class Version(models.Model):
    """Never changed once stored. Its key is random, so that a copy cached under it is right for ever."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    questionnaire = models.ForeignKey(Questionnaire, models.CASCADE, related_name="versions")
    number = models.PositiveIntegerField()
    source = models.TextField(help_text="The definition as JSON text, which keeps the order of its keys.")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["questionnaire", "number"], name="one_version_for_each_number")]

    def __str__(self) -> str:
        return f"Version {self.number}"
