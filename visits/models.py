from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from survey_platform.foundations.texts import LONGEST_SLUG, random_id
from survey_platform.privacy.models import Retaining
from survey_platform.questionnaires.models import Version
from survey_platform.responses.models import UNCOUNTED, Counted, Forgettable
from visits.states import Status

USER = settings.AUTH_USER_MODEL
UNREVIEWED = Q(status=Status.COMPLETED, reviewed_at=None, forgotten_at=None)


def new_visit_id() -> str:
    return random_id("v")


class Interview(Retaining):
    creator = models.ForeignKey(USER, models.PROTECT, related_name="interviews")
    title = models.CharField(max_length=255)
    slug = models.SlugField(max_length=LONGEST_SLUG, unique=True, help_text="How a client names this interview.")
    version = models.ForeignKey(Version, models.PROTECT, related_name="+")
    allow_guests = models.BooleanField(default=False, help_text="Whether people may take it without signing in.")
    created_at = models.DateTimeField("created", default=timezone.now)

    class Meta:
        default_permissions = ["view", "add", "change"]
        permissions = [("manage_all_interviews", "Can manage every creator's interviews")]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return f"/i/{self.slug}"


class Visit(Counted, Forgettable):
    id = models.CharField(primary_key=True, max_length=32, default=new_visit_id)
    interview = models.ForeignKey(Interview, models.PROTECT, related_name="visits", db_index=False)
    version = models.ForeignKey(Version, models.PROTECT, related_name="+", db_index=False)
    user = models.ForeignKey(USER, models.PROTECT, null=True, related_name="visits", db_index=False)
    guest_token_hash = models.CharField(max_length=64, blank=True, db_index=True)
    language = models.CharField(max_length=40)
    status = models.CharField(max_length=16, choices=Status, default=Status.IN_PROGRESS)

    progress = models.JSONField(default=dict, help_text="The way so far, as `questionnaires.place` keeps it.")
    values = models.JSONField(null=True, help_text="Once it has ended: its answers and calculations, by name.")
    ending = models.CharField(max_length=100, blank=True)
    started_at = models.DateTimeField("started", default=timezone.now)
    acted_at = models.DateTimeField("last action", default=timezone.now)
    reviewed_at = models.DateTimeField("reviewed", null=True)
    note = models.TextField(blank=True, help_text="For reviewers. The person who took the visit never sees it.")

    class Meta:
        default_permissions = ["view", "change"]
        indexes = [
            models.Index(fields=["interview", "started_at"], name="visits_by_interview"),
            models.Index(fields=["user", "started_at"], name="visits_by_user"),
            models.Index(fields=["started_at", "id"], name="visits_by_time"),
            models.Index(fields=["interview"], condition=UNREVIEWED, name="visits_to_review"),
            models.Index(fields=["interview", "id"], condition=UNCOUNTED, name="visits_to_count"),
        ]

    def __str__(self) -> str:
        return f"Visit {self.pk[:8]}"
