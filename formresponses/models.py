import json
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce
from django.utils import timezone

from formresponses.states import Status
from survey_platform.foundations.texts import LONGEST_SLUG
from survey_platform.pages.accent import validate_colour
from survey_platform.privacy.models import Retaining
from survey_platform.responses.models import UNCOUNTED, Counted, Forgettable

_FROM_THE_NAME = "Part of its public address. Left empty, it is made from the name."


class Project(models.Model):
    name = models.CharField(max_length=255)
    slug = models.SlugField(max_length=LONGEST_SLUG, unique=True, blank=True, help_text=_FROM_THE_NAME)
    colour = models.CharField(max_length=7, blank=True, validators=[validate_colour])
    is_active = models.BooleanField("active", default=True, help_text="An inactive project has no public forms.")

    def __str__(self) -> str:
        return self.name


class Form(Retaining):
    project = models.ForeignKey(Project, models.CASCADE, related_name="forms", db_index=False)
    name = models.CharField(max_length=255)
    slug = models.SlugField(max_length=LONGEST_SLUG, blank=True, db_index=False, help_text=_FROM_THE_NAME)
    description = models.TextField(blank=True)
    is_public = models.BooleanField("public", default=False, help_text="Whether anyone may answer, without signing in.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "slug"], name="one_form_for_each_slug")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return f"/f/{self.project.slug}/{self.slug}"


class FormVersion(models.Model):
    form = models.ForeignKey(Form, models.CASCADE, related_name="versions", db_index=False)
    number = models.PositiveIntegerField()
    source = models.TextField(help_text="The schema as JSON text, which keeps the order of a map.")
    is_active = models.BooleanField("active", default=True, help_text="The one version that the public answers.")
    created_at = models.DateTimeField("made", default=timezone.now)

    class Meta:
        verbose_name = "version"
        ordering = ["form_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["form", "number"], name="one_form_version_for_each_number"),
            models.UniqueConstraint(fields=["form"], condition=Q(is_active=True), name="one_active_version"),
        ]

    def __str__(self) -> str:
        return f"{self.form}, version {self.number}"

    @property
    def schema(self) -> Any:
        return json.loads(self.source)

    @cached_property
    def field_ids(self) -> dict[str, int]:
        return {field.name: field.pk for field in self.fields.all()}


class FormField(models.Model):
    """Tells a client how to display a field. It validates nothing: only the version's schema does."""

    version = models.ForeignKey(FormVersion, models.CASCADE, related_name="fields", db_index=False)
    name = models.CharField(max_length=100)
    label = models.TextField()
    type = models.CharField(max_length=50)
    required = models.BooleanField(default=False)
    options = models.JSONField(null=True)
    order = models.IntegerField()

    class Meta:
        default_permissions = ()
        ordering = ["order", "pk"]
        constraints = [models.UniqueConstraint(fields=["version", "name"], name="one_field_for_each_name")]

    def __str__(self) -> str:
        return self.name


class FormResponse(Counted, Forgettable):
    version = models.ForeignKey(FormVersion, models.PROTECT, related_name="responses", db_index=False)
    project = models.ForeignKey(Project, models.PROTECT, related_name="responses", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    status = models.CharField(max_length=16, choices=Status)
    started_at = models.DateTimeField("started", null=True)
    completed_at = models.DateTimeField("completed", null=True)
    submitted_at = models.DateTimeField("submitted", null=True)
    created_at = models.DateTimeField("stored", default=timezone.now)
    updated_at = models.DateTimeField("changed", default=timezone.now)
    # A response typed in from paper belongs to the day that it was given, not the day that it was stored.
    answered_at = models.GeneratedField(
        verbose_name="answered",
        expression=Coalesce("submitted_at", "completed_at", "started_at", "created_at"),
        output_field=models.DateTimeField(),
        db_persist=True,
    )
    ip = models.CharField("IP address", max_length=64, blank=True)
    user_agent = models.CharField(max_length=1000, blank=True)
    source = models.CharField(max_length=255, blank=True)
    channel = models.CharField(max_length=255, blank=True)
    utm_source = models.CharField("UTM source", max_length=255, blank=True)
    utm_medium = models.CharField("UTM medium", max_length=255, blank=True)
    utm_campaign = models.CharField("UTM campaign", max_length=255, blank=True)
    device_type = models.CharField(max_length=255, blank=True)
    os = models.CharField("OS", max_length=255, blank=True)
    browser = models.CharField(max_length=255, blank=True)
    locale = models.CharField(max_length=255, blank=True)
    time_zone = models.CharField(max_length=255, blank=True)
    metadata = models.JSONField(null=True)
    progress = models.JSONField(default=dict, help_text="While it is being typed on its page: what is in the inputs.")
    search_text = models.TextField(help_text="Its answers, without letter case.")

    class Meta:
        default_permissions = ["view", "change", "delete"]
        permissions = [("manage_forms", "Can manage projects, forms and their responses")]
        indexes = [
            models.Index(fields=["version", "id"], name="form_responses_by_version"),
            models.Index(fields=["project", "id"], name="form_responses_by_project"),
            models.Index(fields=["version", "id"], condition=UNCOUNTED, name="form_responses_to_count"),
        ]

    def __str__(self) -> str:
        return f"Response {self.pk}"


class FormResponseField(models.Model):
    """One answer of a response, stored as text and also in the column for its type."""

    response = models.ForeignKey(FormResponse, models.CASCADE, related_name="answers", db_index=False)
    field_name = models.CharField(max_length=100)
    value = models.TextField()
    value_number = models.FloatField(null=True)
    value_bool = models.BooleanField(null=True)
    value_date = models.DateField(null=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["response", "field_name"], name="one_answer_for_each_field")]

    def __str__(self) -> str:
        return self.field_name

    @property
    def typed(self) -> Any:
        return next(value for value in (self.value_bool, self.value_number, self.value) if value is not None)

    @property
    def field_id(self) -> int | None:
        return self.response.version.field_ids.get(self.field_name)
