import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone


class Job(models.Model):
    """One export, or one import through all its steps: upload, preview and storing."""

    class Step(models.TextChoices):
        EXPORT = "export"
        CHECK = "check"
        STORE = "store"

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=50, help_text="Which of the registered exports or imports it is.")
    step = models.CharField(max_length=16, choices=Step)
    subject_id = models.BigIntegerField(null=True, help_text="The survey, form or the like that it concerns.")
    options = models.JSONField(default=dict)
    file_name = models.CharField("file", max_length=255)
    status = models.CharField(max_length=16, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveIntegerField(default=0, help_text="Also tells a runner whether the job is still its own.")
    total = models.PositiveBigIntegerField(default=0)
    done = models.PositiveBigIntegerField(default=0)
    outcome = models.JSONField(default=dict, help_text="A file's size, a preview, or why it failed.")
    created_at = models.DateTimeField("started", default=timezone.now)
    heard_at = models.DateTimeField(default=timezone.now, help_text="When its runner last gave a sign of life.")

    class Meta:
        verbose_name = "import or export"
        verbose_name_plural = "imports and exports"
        default_permissions = ["view"]

    def __str__(self) -> str:
        return self.file_name

    @property
    def is_waiting(self) -> bool:
        return self.status in (Job.Status.QUEUED, Job.Status.RUNNING)


class Chunk(models.Model):
    """A piece of a job's input or output file. Files are kept in the database so that servers need no shared disk."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="chunks", db_index=False)
    # This is 0 for the job's input, and otherwise the number of the attempt that wrote the chunk.
    attempt = models.PositiveIntegerField()
    number = models.PositiveIntegerField()
    data = models.BinaryField()

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["job", "attempt", "number"], name="one_chunk_for_each_place")]

    def __str__(self) -> str:
        return f"Chunk {self.number}"


class ImportedFile(models.Model):
    """Records that a file with this hash was imported into a subject, so that a repeat can be refused."""

    name = models.CharField(max_length=50)
    subject_id = models.BigIntegerField()
    digest = models.CharField(max_length=64)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["name", "subject_id", "digest"], name="one_import_for_each_file")
        ]

    def __str__(self) -> str:
        return self.digest
