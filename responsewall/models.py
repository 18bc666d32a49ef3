from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from responsewall.states import CampaignStatus, Click, Doubt, Level, Medium, ReplyStatus
from survey_platform.foundations.emails import validate_plain_address
from survey_platform.foundations.texts import LONGEST_LINK, LONGEST_SLUG, random_id, validate_link


def new_id() -> str:
    return random_id("c")


class Campaign(models.Model):
    id = models.CharField(primary_key=True, max_length=32, default=new_id)
    slug = models.SlugField(
        max_length=LONGEST_SLUG,
        unique=True,
        blank=True,
        help_text="Ends the wall's address. Left empty, it is made from the title.",
    )
    title = models.CharField(max_length=255)
    description = models.TextField(blank=True)
    status = models.CharField(
        max_length=16,
        choices=CampaignStatus,
        default=CampaignStatus.DRAFT,
        help_text="A draft is not public. Only an active campaign takes replies.",
    )
    show_wall = models.BooleanField("show the wall", default=True)
    trusted_domains = models.JSONField(default=list, blank=True)
    created_at = models.DateTimeField("created", default=timezone.now)

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return f"/campaigns/{self.slug}"


class Reply(models.Model):
    """What a representative answered, as submitted by the person who got the answer."""

    id = models.CharField(primary_key=True, max_length=32, default=new_id)
    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="replies", db_index=False)
    representative_name = models.CharField("representative", max_length=255)
    representative_title = models.CharField("title", max_length=255, blank=True)
    representative_email = models.EmailField(
        "representative's address", blank=True, validators=[validate_plain_address]
    )
    level = models.CharField(max_length=16, choices=Level)
    medium = models.CharField("came by", max_length=16, choices=Medium)
    text = models.TextField()
    comment = models.TextField(blank=True)
    screenshot_url = models.CharField(max_length=LONGEST_LINK, blank=True, validators=[validate_link])

    submitter = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", verbose_name="account"
    )
    submitter_name = models.CharField("name", max_length=255, blank=True)
    submitter_email = models.EmailField("e-mail address", blank=True, validators=[validate_plain_address])
    submitter_ip = models.GenericIPAddressField("IP address", null=True)
    is_anonymous = models.BooleanField("name hidden", default=False)

    status = models.CharField(max_length=16, choices=ReplyStatus, default=ReplyStatus.PENDING)
    rejected_by_moderator = models.BooleanField(default=False)
    is_verified = models.BooleanField("verified", default=False)
    verified_at = models.DateTimeField(null=True)
    verified_by = models.CharField(max_length=300, blank=True)
    token_hash = models.CharField(max_length=64, blank=True)
    token_sent_at = models.DateTimeField(null=True)
    last_click = models.CharField(max_length=16, choices=Click, blank=True)
    doubt = models.CharField(max_length=20, choices=Doubt, blank=True)

    upvote_count = models.PositiveIntegerField("upvotes", default=0)
    search_text = models.TextField(help_text="The names and the text, without letter case.")
    text_digest = models.CharField(max_length=64, help_text="Equal for texts that differ only in case and spacing.")
    created_at = models.DateTimeField("submitted", default=timezone.now)

    class Meta:
        verbose_name_plural = "replies"
        default_permissions = ["view", "delete"]
        permissions = [("moderate", "Can run campaigns and moderate the wall")]
        indexes = [
            models.Index(fields=["campaign", "status", "created_at", "id"], name="wall_by_time"),
            models.Index(fields=["campaign", "status", "upvote_count", "created_at", "id"], name="wall_by_votes"),
            models.Index(fields=["campaign", "status", "is_verified", "created_at", "id"], name="wall_by_proof"),
            models.Index(fields=["status", "created_at", "id"], name="replies_by_status"),
            models.Index(fields=["created_at", "id"], name="replies_by_time"),
            models.Index(fields=["text_digest", "created_at"], name="replies_by_text"),
        ]

    def __str__(self) -> str:
        return f"Reply from {self.representative_name}"

    @property
    def public_name(self) -> str:
        return "" if self.is_anonymous else self.submitter_name


class WallTotal(models.Model):
    """Running totals of a campaign's approved replies at one level of government. The `verify` command checks them."""

    campaign = models.ForeignKey(Campaign, models.CASCADE, related_name="totals", db_index=False)
    level = models.CharField(max_length=16, choices=Level)
    replies = models.BigIntegerField(default=0)
    verified = models.BigIntegerField(default=0)
    upvotes = models.BigIntegerField(default=0)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["campaign", "level"], name="one_total_for_each_level")]

    def __str__(self) -> str:
        return f"{self.level} total of campaign {self.campaign_id}"


class Vote(models.Model):
    """An upvote on a reply, by a user or by a guest. A guest is identified by a keyed hash of their IP address."""

    reply = models.ForeignKey(Reply, models.CASCADE, related_name="votes")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    guest_key = models.CharField(max_length=64, blank=True)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["reply", "user"], name="one_vote_for_each_user"),
            models.UniqueConstraint(
                fields=["reply", "guest_key"], condition=Q(user=None), name="one_vote_for_each_guest"
            ),
        ]

    def __str__(self) -> str:
        return f"Vote {self.pk}"
