from django.db.models import TextChoices


class SurveyStatus(TextChoices):
    DRAFT = "draft"
    PUBLISHED = "published"
    CLOSED = "closed"


class IdentityMode(TextChoices):
    MIXED = "mixed", "Mixed: records who answered, if they are signed in"
    IDENTIFIED_ONLY = "identified_only", "Identified: only people who are signed in"
    ANONYMOUS_ONLY = "anonymous_only", "Anonymous: never records who answered"


class CollectorType(TextChoices):
    WEB_LINK = "web_link", "Web link"
    EMAIL = "email", "E-mail"
    EMBED = "embed", "Embedded"
    API = "api", "API"


class ResponseStatus(TextChoices):
    STARTED = "started"
    COMPLETED = "completed"
    ABANDONED = "abandoned"


class OnePer(TextChoices):
    BROWSER = "browser", "Browser: remembered by a cookie, on the site's own pages"
    ACCOUNT = "account", "Account: people must sign in"


class InvitationStatus(TextChoices):
    """An invitation's status. There is no "started", which on an anonymous survey would reveal whose draft is whose."""

    INVITED = "invited"
    COMPLETED = "completed"
    REVOKED = "revoked"
    UNSUBSCRIBED = "unsubscribed"


class FlagKind(TextChoices):
    SPEEDER = "speeder"
    STRAIGHT_LINER = "straight_liner", "Straight-liner"
    REPEAT = "repeat"


class Verdict(TextChoices):
    FLAGGED = "flagged", "Flagged, and waiting"
    KEPT = "kept"
    EXCLUDED = "excluded"
