import uuid

from django.db import models
from django.utils import timezone


class Status(models.TextChoices):
    QUEUED = "queued"
    SENDING = "sending"
    SENT = "sent"
    FAILED = "failed"
    WITHDRAWN = "withdrawn"


class Mail(models.Model):
    purpose = models.CharField(max_length=100, help_text="Starts with the app that sent it.")
    topic = models.CharField(max_length=100, blank=True, db_index=True, help_text="The id of what it is about.")
    owner_id = models.BigIntegerField(null=True)
    recipient = models.EmailField()
    subject = models.TextField()
    # The body holds secret links. It is never shown, and is wiped once it is of no more use.
    sealed_body = models.BinaryField()
    message_id = models.UUIDField("message ID", default=uuid.uuid4, help_text="The same in every try.")
    status = models.CharField(max_length=16, choices=Status, default=Status.QUEUED)
    tries = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField("next try", null=True, default=timezone.now)
    last_error = models.TextField(blank=True)
    created_at = models.DateTimeField("queued", default=timezone.now)
    sent_at = models.DateTimeField("sent", null=True)

    class Meta:
        verbose_name_plural = "mail"
        default_permissions = ["view"]
        permissions = [("send_mail", "Can retry a mail and send a test mail")]
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(due_at__isnull=False), name="mail_by_due_time"),
            models.Index(fields=["status"], name="mail_by_status"),
        ]

    def __str__(self) -> str:
        return f"Mail {self.pk}"

    @property
    def can_be_retried(self) -> bool:
        return self.status == Status.FAILED or (self.status == Status.QUEUED and bool(self.last_error))
