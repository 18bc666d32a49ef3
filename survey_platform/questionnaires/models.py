import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone


class Questionnaire(models.Model):
    """Groups the versions of one survey or interview, and records the ids that they have used in `register`."""

    register = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Questionnaire {self.pk}"


class Version(models.Model):
    """An immutable version of a definition. Its primary key is random, so a copy cached under it is never stale."""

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


class Draft(models.Model):
    """The builder's unpublished definition of a survey, an interview or a form. It need not be valid."""

    subject = models.CharField(primary_key=True, max_length=100, help_text="Like lifecycle.survey:12.")
    source = models.TextField(blank=True, help_text="As JSON text. Empty once it is published.")
    base = models.CharField(max_length=64, blank=True, help_text="A digest of the live document that it began from.")
    suggested = models.JSONField(default=list, help_text="The names and values that the builder made up from labels.")
    revision = models.PositiveIntegerField(default=0)
    writer = models.CharField(max_length=64, blank=True, help_text="Names the load of the page that saved it last.")
    editor = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Draft of {self.subject}"
