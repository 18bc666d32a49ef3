import secrets

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone

from lifecycle.states import CollectorType, IdentityMode, ResponseStatus, SurveyStatus
from survey_platform.questionnaires.models import Version

DEFAULT_ABANDON_MINUTES = 1440

_POSITIVE = [MinValueValidator(1), MaxValueValidator(2**31 - 1)]


def new_token() -> str:
    return secrets.token_urlsafe(16)


def new_response_id() -> int:
    """Below 2**53, which JavaScript holds exactly, and always 16 digits, so never taken for a `number`."""
    return 10**15 + secrets.randbelow(2**53 - 10**15)


class Survey(models.Model):
    creator = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="surveys")
    title = models.CharField(max_length=255)
    description = models.TextField(blank=True)
    status = models.CharField(max_length=16, choices=SurveyStatus, default=SurveyStatus.DRAFT)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    identity_mode = models.CharField(
        max_length=16, choices=IdentityMode, default=IdentityMode.MIXED, help_text="Fixed once there is a response."
    )
    response_limit = models.PositiveIntegerField(
        null=True, blank=True, validators=_POSITIVE, help_text="Counts completed responses only."
    )
    opens_at = models.DateTimeField(null=True, blank=True)
    closes_at = models.DateTimeField(null=True, blank=True)
    abandon_after_minutes = models.PositiveIntegerField(
        default=DEFAULT_ABANDON_MINUTES,
        validators=_POSITIVE,
        help_text="A response left alone for this long counts as abandoned.",
    )
    allow_resume = models.BooleanField(default=True, help_text="Whether an abandoned response can be reopened.")
    has_responses = models.BooleanField(default=False)
    created_at = models.DateTimeField("created", default=timezone.now)

    class Meta:
        permissions = [("manage_all_surveys", "Can manage every creator's surveys")]

    def __str__(self) -> str:
        return self.title


class Collector(models.Model):
    """One way in to a survey, with its own token and figures."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="collectors")
    name = models.CharField(max_length=255)
    type = models.CharField(max_length=16, choices=CollectorType, default=CollectorType.WEB_LINK)
    token = models.CharField(max_length=64, unique=True, default=new_token)
    is_active = models.BooleanField("active", default=True)
    response_limit = models.PositiveIntegerField(
        null=True, blank=True, validators=_POSITIVE, help_text="Counts completed responses only."
    )
    response_count = models.PositiveIntegerField("completed responses", default=0)

    def __str__(self) -> str:
        return self.name


class SurveyResponse(models.Model):
    number = models.BigAutoField(primary_key=True)
    # The contract's `responseId`. Holding it is a guest's only proof, so nothing lists or logs it.
    secret_id = models.BigIntegerField(unique=True, default=new_response_id)
    survey = models.ForeignKey(Survey, models.PROTECT, related_name="responses", db_index=False)
    collector = models.ForeignKey(Collector, models.PROTECT, related_name="responses", db_index=False)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+", db_index=False)
    respondent = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="survey_responses", db_index=False
    )
    session_id = models.CharField(max_length=255, blank=True)
    status = models.CharField(max_length=16, choices=ResponseStatus, default=ResponseStatus.STARTED)
    revision = models.PositiveIntegerField(default=0)
    answers = models.JSONField(default=list, help_text="The answer objects, as they were sent.")
    values = models.JSONField(null=True, help_text="Once completed: the checked values, by item name.")
    started_at = models.DateTimeField("started")
    # In no index, so that PostgreSQL can autosave without touching one.
    last_activity_at = models.DateTimeField("last activity")
    completed_at = models.DateTimeField("completed", null=True)

    class Meta:
        default_permissions = ["view"]
        indexes = [
            models.Index(fields=["survey", "number"], name="responses_by_survey"),
            models.Index(fields=["collector", "status"], name="responses_by_collector"),
            models.Index(
                fields=["respondent", "survey"], condition=Q(respondent__isnull=False), name="responses_by_user"
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(status=ResponseStatus.COMPLETED, completed_at__isnull=False)
                | (~Q(status=ResponseStatus.COMPLETED) & Q(completed_at__isnull=True)),
                name="completed_responses_have_a_time",
            )
        ]

    def __str__(self) -> str:
        return f"Response {self.number}"
