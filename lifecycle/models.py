import secrets
import uuid

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.html import format_html

from lifecycle import errors, screening
from lifecycle.states import (
    CollectorType,
    FlagKind,
    IdentityMode,
    InvitationStatus,
    OnePer,
    ResponseStatus,
    SurveyStatus,
    Verdict,
)
from survey_platform.foundations.texts import LONGEST_LINK, validate_link
from survey_platform.pages.accent import validate_colour
from survey_platform.privacy.models import Retaining
from survey_platform.questionnaires.models import Version
from survey_platform.responses.models import UNCOUNTED, Counted, Forgettable

DEFAULT_ABANDON_MINUTES = 1440
LATEST_REMINDER_DAYS = 365

_POSITIVE = [MinValueValidator(1), MaxValueValidator(2**31 - 1)]


def new_token() -> str:
    return secrets.token_urlsafe(16)


def new_response_id() -> int:
    """Return a random id that JavaScript holds exactly (below 2**53). Its 16 digits tell it apart from a `number`."""
    return 10**15 + secrets.randbelow(2**53 - 10**15)


class Survey(Retaining):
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
    one_response_per = models.CharField(max_length=16, choices=OnePer, blank=True)
    accent_colour = models.CharField(
        max_length=7,
        blank=True,
        validators=[validate_colour],
        help_text="Like #7a3e9d. It is shaded as needed to stay readable.",
    )
    closing_text = models.TextField(blank=True, help_text="Shown at the end.")
    redirect_url = models.CharField(
        "redirect to",
        max_length=LONGEST_LINK,
        blank=True,
        validators=[validate_link],
        help_text="Where people go at the end, instead.",
    )
    has_responses = models.BooleanField(default=False)
    created_at = models.DateTimeField("created", default=timezone.now)

    class Meta:
        permissions = [("manage_all_surveys", "Can manage every creator's surveys")]

    def __str__(self) -> str:
        return self.title


class Collector(models.Model):
    """A channel through which a survey is answered, such as a web link, with its own token, limit and counts."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="collectors")
    name = models.CharField(max_length=255)
    type = models.CharField(max_length=16, choices=CollectorType, default=CollectorType.WEB_LINK)
    token = models.CharField(max_length=64, unique=True, default=new_token)
    is_active = models.BooleanField("active", default=True)
    response_limit = models.PositiveIntegerField(
        null=True, blank=True, validators=_POSITIVE, help_text="Counts completed responses only."
    )
    response_count = models.PositiveIntegerField("completed responses", default=0)
    invite_only = models.BooleanField(default=False, help_text="Only personal links work, and not its own.")
    remind_after_days = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(LATEST_REMINDER_DAYS)],
        help_text="Those who have not completed by then get one reminder.",
    )

    def __str__(self) -> str:
        return self.name

    @property
    def url(self) -> str:
        return f"{settings.PUBLIC_URL}/s/{self.token}"

    @property
    def embed_code(self) -> str:
        if self.type != CollectorType.EMBED:
            return ""
        snippet = '<iframe src="{}" title="{}" width="100%" height="640" frameborder="0"></iframe>'
        return "".join(format_html(snippet, self.url, self.survey.title))


class Abandonments(models.Model):
    """A collector's count of abandoned responses. It is a separate row, so that no completion waits for its lock."""

    collector = models.OneToOneField(Collector, models.CASCADE, primary_key=True, related_name="abandonments")
    count = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Abandonments of collector {self.pk}"


class Invitation(models.Model):
    """A personal link to a survey. Its token is never shown, since it would open that person's anonymous draft."""

    collector = models.ForeignKey(Collector, models.CASCADE, related_name="invitations", db_index=False)
    email = models.EmailField("e-mail address", db_index=True)
    token_hash = models.CharField(max_length=64, unique=True)
    sealed_token = models.BinaryField(help_text="For reminders.")
    unsubscribe_key = models.CharField(max_length=64, unique=True, default=new_token)
    is_revoked = models.BooleanField(default=False)
    is_unsubscribed = models.BooleanField(default=False)
    invited_at = models.DateTimeField("invited", default=timezone.now)
    reminded_at = models.DateTimeField("reminded", null=True)
    done_on = models.DateField("completed", null=True)

    class Meta:
        default_permissions = ["view"]
        constraints = [models.UniqueConstraint(fields=["collector", "email"], name="one_invitation_for_each_address")]

    def __str__(self) -> str:
        return self.email

    @property
    def status(self) -> str:
        if self.done_on:
            return InvitationStatus.COMPLETED
        if self.is_revoked:
            return InvitationStatus.REVOKED
        return InvitationStatus.UNSUBSCRIBED if self.is_unsubscribed else InvitationStatus.INVITED

    def check_unused(self) -> None:
        if self.done_on:
            raise errors.AlreadyAnswered
        if self.is_revoked:
            raise errors.InvitationRevoked


class Unsubscribed(models.Model):
    """The hash of an e-mail address that gets no more invitations."""

    digest = models.CharField(max_length=64, primary_key=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.digest


class SurveyResponse(Counted, Forgettable):
    number = models.BigAutoField(primary_key=True)
    # The contract's `responseId`. Knowing it is a guest's only proof of ownership, so nothing lists or logs it.
    secret_id = models.BigIntegerField(unique=True, default=new_response_id)
    survey = models.ForeignKey(Survey, models.PROTECT, related_name="responses", db_index=False)
    collector = models.ForeignKey(Collector, models.PROTECT, related_name="responses", db_index=False)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+", db_index=False)
    respondent = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="survey_responses", db_index=False
    )
    session_id = models.CharField(max_length=255, blank=True)
    language = models.CharField(max_length=40, blank=True)
    status = models.CharField(max_length=16, choices=ResponseStatus, default=ResponseStatus.STARTED)
    revision = models.PositiveIntegerField(default=0)
    answers = models.JSONField(default=list, help_text="The answer objects, as they were sent.")
    values = models.JSONField(null=True, help_text="Once completed: the checked values, by item name.")
    progress = models.JSONField(default=dict, help_text="On the site's own pages: the way so far.")
    takes_a_turn = models.BooleanField(default=False, help_text="Whether completing it needs its `Claim`.")
    invitation = models.ForeignKey(
        Invitation,
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        help_text="Never on an anonymous survey.",
    )
    verdict = models.CharField("review", max_length=16, choices=Verdict, blank=True)
    verdict_note = models.TextField(blank=True)
    started_at = models.DateTimeField("started")
    # This column is not indexed, so that an autosave on PostgreSQL updates no index.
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
            models.Index(fields=["survey", "number"], condition=UNCOUNTED, name="responses_to_count"),
            models.Index(fields=["survey"], condition=Q(verdict=Verdict.FLAGGED), name="flagged_responses"),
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


class Flag(models.Model):
    """A reason why a response looks careless. A flag is never removed."""

    response = models.ForeignKey(SurveyResponse, models.CASCADE, related_name="flags", db_index=False)
    kind = models.CharField(max_length=16, choices=FlagKind)
    details = models.JSONField(help_text="What its reason quotes, which is never an answer.")

    class Meta:
        default_permissions = ()
        ordering = ["kind"]
        constraints = [models.UniqueConstraint(fields=["response", "kind"], name="one_flag_of_each_kind")]

    def __str__(self) -> str:
        return self.reason

    @property
    def reason(self) -> str:
        return screening.reason(self.kind, self.details)


class TextPrint(models.Model):
    """The hash of a long text answer and the first response that gave it, for detecting repeated texts."""

    survey = models.ForeignKey(Survey, models.CASCADE, related_name="+", db_index=False)
    digest = models.CharField(max_length=64)
    response = models.ForeignKey(SurveyResponse, models.CASCADE, related_name="+")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["survey", "digest"], name="one_print_for_each_text")]

    def __str__(self) -> str:
        return self.digest


class Claim(models.Model):
    """Links a draft to an invitation or account that may answer only once. Never shown, and deleted on completion."""

    response = models.OneToOneField(SurveyResponse, models.CASCADE, primary_key=True, related_name="+")
    invitation = models.ForeignKey(Invitation, models.CASCADE, null=True, related_name="+")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Claim of response {self.pk}"


class Participation(models.Model):
    """Records that an account has answered a survey. The key is random, so row order cannot reveal which response."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    survey = models.ForeignKey(Survey, models.CASCADE, related_name="+", db_index=False)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    done_on = models.DateField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["survey", "user"], name="one_response_for_each_account")]

    def __str__(self) -> str:
        return f"Participation in survey {self.survey_id}"
