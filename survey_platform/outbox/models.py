import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from survey_platform.foundations.texts import LONGEST_LINK
from survey_platform.outbox.events import TEST

WAITING = models.Q(due_at__isnull=False)


class Status(models.TextChoices):
    QUEUED = "queued"
    SENDING = "sending"
    SENT = "sent"
    FAILED = "failed"
    WITHDRAWN = "withdrawn"


class Outgoing(models.Model):
    """A message that is retried until it arrives. While it is being sent, `due_at` is when the claim expires."""

    message_id = models.UUIDField("message ID", default=uuid.uuid4, help_text="The same in every try.")
    status = models.CharField(max_length=16, choices=Status, default=Status.QUEUED)
    tries = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField("next try", null=True, default=timezone.now)
    last_error = models.TextField(blank=True)
    created_at = models.DateTimeField("queued", default=timezone.now)
    sent_at = models.DateTimeField("sent", null=True)

    class Meta:
        abstract = True

    @property
    def can_be_retried(self) -> bool:
        return self.status == Status.FAILED or (self.status == Status.QUEUED and bool(self.last_error))


class Mail(Outgoing):
    purpose = models.CharField(max_length=100, help_text="Starts with the app that sent it.")
    topic = models.CharField(max_length=100, blank=True, db_index=True, help_text="The id of what it is about.")
    owner_id = models.BigIntegerField(null=True)
    recipient = models.EmailField()
    subject = models.TextField()
    # The body holds secret links, so it is encrypted, never shown, and wiped once it is not needed.
    sealed_body = models.BinaryField()

    class Meta:
        verbose_name_plural = "mail"
        default_permissions = ["view"]
        permissions = [("send_mail", "Can retry a mail and send a test mail")]
        indexes = [
            models.Index(fields=["due_at"], condition=WAITING, name="mail_by_due_time"),
            models.Index(fields=["status"], name="mail_by_status"),
        ]

    def __str__(self) -> str:
        return f"Mail {self.pk}"


class Subscription(models.Model):
    """A webhook: a URL that events are posted to. It gets only the events of rows that its owner may see."""

    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=100)
    url = models.CharField("URL", max_length=LONGEST_LINK)
    events = models.JSONField(default=list)
    scope = models.CharField(max_length=150, blank=True, db_index=True, help_text="Like lifecycle.survey:7, or empty.")
    is_active = models.BooleanField("active", default=True)
    sealed_secrets = models.BinaryField(help_text="The secret, and then the one that it replaced.")
    rotated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        verbose_name = "webhook"

    def __str__(self) -> str:
        return self.name


class Delivery(Outgoing):
    """One event to be sent to one webhook. The payload is not stored: each attempt builds it from the subject."""

    # With a constraint, deleting a subscription would fail a respondent's transaction that has just read it.
    subscription = models.ForeignKey(Subscription, models.CASCADE, db_constraint=False, verbose_name="webhook")
    event = models.CharField(max_length=100)
    subject_type = models.CharField(max_length=100)
    subject_id = models.CharField(max_length=64)

    class Meta:
        verbose_name = "webhook delivery"
        verbose_name_plural = "webhook deliveries"
        default_permissions = ["view"]
        indexes = [
            models.Index(fields=["due_at"], condition=WAITING, name="deliveries_by_due_time"),
            models.Index(fields=["status"], name="deliveries_by_status"),
            models.Index(fields=["created_at"], name="deliveries_by_age"),
            models.Index(fields=["subject_type", "subject_id"], name="deliveries_by_subject"),
        ]

    def __str__(self) -> str:
        return f"Delivery {self.pk}"

    @property
    def is_test(self) -> bool:
        return self.event == TEST

    @property
    def can_be_redelivered(self) -> bool:
        return self.due_at is None or self.can_be_retried
