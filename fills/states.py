from django.db.models import TextChoices


class ListingStatus(TextChoices):
    """Worked out whenever it is asked for, since the clock and the publisher's balance both change it."""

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
    """Where points can be. The site's account is the negative of all that it has given out."""

    SITE = "site"
    USER = "user"
    HOLD = "hold"


class Kind(TextChoices):
    """Each label is the reason that the log gives, unless an admin wrote one or the contract fixes it."""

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
