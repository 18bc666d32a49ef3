from functools import reduce
from operator import or_

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from fills.states import EARNINGS, ENDS, Account, AppealStatus, FillStatus, Kind
from survey_platform.foundations.database.append_only import AppendOnly
from survey_platform.foundations.texts import LONGEST_LINK, random_id

USER = settings.AUTH_USER_MODEL
# Matches a fill that is pending or paid. A user can have only one such fill for each listing.
STANDING = Q(status__in=[FillStatus.PENDING, FillStatus.APPROVED]) | Q(paid_on_appeal=True)


def new_listing_id() -> str:
    return random_id("s_")


def new_fill_id() -> str:
    return random_id("f_")


class Listing(models.Model):
    """A survey that its publisher pays others to fill. The contract calls it a survey."""

    id = models.CharField(primary_key=True, max_length=32, default=new_listing_id)
    publisher = models.ForeignKey(USER, models.PROTECT, related_name="listings")
    title = models.CharField(max_length=255)
    description = models.TextField(blank=True)
    link = models.CharField(max_length=LONGEST_LINK, blank=True)
    hosted_survey_id = models.BigIntegerField("hosted survey", null=True)
    reward_points = models.PositiveIntegerField("reward")
    estimated_minutes = models.PositiveIntegerField(null=True)
    deadline = models.DateTimeField(null=True)
    is_closed = models.BooleanField(default=False)
    created_at = models.DateTimeField("published", default=timezone.now)

    class Meta:
        default_permissions = ["view"]
        permissions = [("oversee", "Can see all listings and fills, decide appeals and adjust points")]
        indexes = [models.Index(fields=["created_at", "id"], name="listings_by_time")]

    def __str__(self) -> str:
        return self.title


class Fill(models.Model):
    """A user's claim to have completed a listing's survey, which the publisher approves or rejects."""

    id = models.CharField(primary_key=True, max_length=32, default=new_fill_id)
    listing = models.ForeignKey(Listing, models.PROTECT, related_name="fills", db_index=False)
    filler = models.ForeignKey(USER, models.PROTECT, related_name="fills", db_index=False)
    status = models.CharField(max_length=16, choices=FillStatus, default=FillStatus.PENDING)
    duration_seconds = models.FloatField(null=True)
    response_number = models.BigIntegerField(null=True, unique=True, help_text="The hosted response that backs it.")
    points_awarded = models.PositiveIntegerField(default=0)
    reason = models.TextField(blank=True)
    paid_on_appeal = models.BooleanField(default=False)
    created_at = models.DateTimeField("handed in", default=timezone.now)
    reviewed_at = models.DateTimeField("reviewed", null=True)

    class Meta:
        default_permissions = ["view"]
        constraints = [
            models.UniqueConstraint(fields=["listing", "filler"], condition=STANDING, name="one_standing_fill")
        ]
        indexes = [
            models.Index(fields=["filler", "created_at"], name="fills_by_filler"),
            models.Index(fields=["listing", "status", "created_at"], name="fills_by_listing"),
            models.Index(fields=["status", "created_at"], name="fills_by_status"),
            models.Index(fields=["created_at", "id"], name="fills_by_time"),
        ]

    def __str__(self) -> str:
        return f"Fill by {self.filler_name}"

    @property
    def filler_name(self) -> str:
        return self.filler.name or f"user {self.filler_id}"


class Appeal(models.Model):
    fill = models.OneToOneField(Fill, models.PROTECT, related_name="appeal")
    reason = models.TextField()
    status = models.CharField(max_length=16, choices=AppealStatus, default=AppealStatus.PENDING, db_index=True)
    note = models.TextField(blank=True)
    created_at = models.DateTimeField("made", default=timezone.now)
    decided_at = models.DateTimeField("decided", null=True)

    class Meta:
        default_permissions = ["view"]

    def __str__(self) -> str:
        return f"Appeal {self.pk}"


class Wallet(models.Model):
    """A user's balances, which the `verify` command checks against the ledger. They cannot go below zero."""

    user = models.OneToOneField(USER, models.PROTECT, primary_key=True, related_name="wallet")
    points = models.PositiveBigIntegerField(default=0)
    activity_points = models.PositiveBigIntegerField(default=0, help_text="All that was ever earned by filling.")

    class Meta:
        verbose_name = "balance"
        default_permissions = ["view"]

    def __str__(self) -> str:
        return str(self.user)


def _has_accounts_of(kind: Kind) -> Q:
    source, destination = ENDS[kind]
    return Q(
        kind=kind,
        source=source,
        destination=destination,
        payer__isnull=source != Account.USER,
        payee__isnull=destination != Account.USER,
        fill__isnull=Account.SITE in (source, destination),
    )


class Movement(AppendOnly):
    """A ledger entry, which moves an amount of points from a source account to a destination account."""

    erasable = "reason"

    kind = models.CharField(max_length=16, choices=Kind)
    amount = models.PositiveBigIntegerField()
    source = models.CharField(max_length=8, choices=Account)
    destination = models.CharField(max_length=8, choices=Account)
    payer = models.ForeignKey(USER, models.PROTECT, null=True, related_name="+")
    payee = models.ForeignKey(USER, models.PROTECT, null=True, related_name="+")
    fill = models.ForeignKey(Fill, models.PROTECT, null=True, related_name="movements", help_text="Whose hold it is.")
    listing = models.ForeignKey(Listing, models.PROTECT, null=True, related_name="+", db_index=False)
    reason = models.CharField(max_length=255)
    created_at = models.DateTimeField("time", default=timezone.now)

    class Meta:
        verbose_name = "ledger entry"
        verbose_name_plural = "ledger entries"
        default_permissions = ["view"]
        constraints = [
            models.CheckConstraint(
                condition=reduce(or_, map(_has_accounts_of, Kind)), name="movements_have_their_ends"
            ),
            models.UniqueConstraint(fields=["payee"], condition=Q(kind=Kind.WELCOME), name="one_welcome"),
            models.UniqueConstraint(fields=["payee", "listing"], condition=Q(kind__in=EARNINGS), name="one_payout"),
            models.UniqueConstraint(fields=["fill"], condition=Q(source=Account.HOLD), name="a_hold_ends_once"),
        ]

    def __str__(self) -> str:
        return f"Entry {self.pk}"
