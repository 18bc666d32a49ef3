from django.db import models
from django.db.models import Q
from django.utils import timezone

from survey_platform.responses.models import Outcome


class Book(models.Model):
    """Holds the entries and tallies of one survey, form or interview. Every change to them raises its `revision`."""

    kind = models.CharField(max_length=50)
    subject_id = models.BigIntegerField()
    revision = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["kind", "subject_id"], name="one_book_for_each_subject")]

    def __str__(self) -> str:
        return f"{self.kind} {self.subject_id}"


class Entry(models.Model):
    """One response as it was last counted. `answers` and `trail` hold facts, which the module `facts` describes."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="entries", db_index=False)
    key = models.CharField(max_length=32, help_text="The response's primary key.")
    is_void = models.BooleanField(default=False, help_text="Its response was deleted, and it is still in the tallies.")
    outcome = models.CharField(max_length=16, choices=Outcome)
    at = models.DateTimeField()
    collector = models.BigIntegerField(null=True)
    version = models.PositiveIntegerField()
    language = models.CharField(max_length=40, blank=True)
    seconds = models.BigIntegerField(null=True, help_text="How long it took, if it is completed and that is known.")
    answers = models.TextField(blank=True)
    trail = models.TextField(blank=True)
    texts = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["book", "key"], name="one_entry_for_each_response")]
        indexes = [
            models.Index(fields=["book", "at"], name="entries_by_time"),
            models.Index(fields=["book", "seconds"], condition=Q(seconds__isnull=False), name="entries_by_duration"),
            models.Index(fields=["book"], condition=Q(is_void=True), name="void_entries"),
        ]

    def __str__(self) -> str:
        return f"Entry of response {self.key}"


class Tally(models.Model):
    """How often each fact occurs among a book's entries, for one choice of filters."""

    book = models.ForeignKey(Book, models.CASCADE, related_name="tallies", db_index=False)
    digest = models.CharField(max_length=64)
    scope = models.JSONField()
    counts = models.JSONField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["book", "digest"], name="one_tally_for_each_scope")]

    def __str__(self) -> str:
        return f"Tally {self.pk}"
