from django.db.models import TextChoices


class ListingStatus(TextChoices):
    """A listing's status. It is computed, not stored, since it depends on the time and the publisher's balance."""

    ACTIVE = "active"
    CLOSED = "closed"
    EXPIRED = "expired"
    PAUSED = "paused"


class FillStatus(TextChoices):
    PENDING = "pending"
    APPROVED = "approved"
    REJECTED = "rejected"


class AppealStatus(TextChoices):
    PENDING = "pending"
    UPHELD = "upheld"
    DISMISSED = "dismissed"


class Account(TextChoices):
    """The kinds of ledger account. The site's balance is the negative of all the points that it has issued."""

    SITE = "site"
    USER = "user"
    HOLD = "hold"


class Kind(TextChoices):
    """The kinds of ledger entry. The label is the entry's reason, unless an admin or the contract gives another."""

    WELCOME = "welcome", "Welcome points"
    GRANT = "grant", "Granted"
    TAKE_BACK = "take_back", "Taken back"
    HOLD = "hold", "Held for a fill"
    RELEASE = "release", "Returned after a rejection"
    PAYOUT = "payout", "Completed a survey"
    APPEAL = "appeal", "Appeal upheld"


FIXED_REASONS = {Kind.PAYOUT: "完成问卷"}

# The source and the destination of each kind of movement.
ENDS = {
    Kind.WELCOME: (Account.SITE, Account.USER),
    Kind.GRANT: (Account.SITE, Account.USER),
    Kind.TAKE_BACK: (Account.USER, Account.SITE),
    Kind.HOLD: (Account.USER, Account.HOLD),
    Kind.RELEASE: (Account.HOLD, Account.USER),
    Kind.PAYOUT: (Account.HOLD, Account.USER),
    Kind.APPEAL: (Account.USER, Account.USER),
}
EARNINGS = (Kind.PAYOUT, Kind.APPEAL)
