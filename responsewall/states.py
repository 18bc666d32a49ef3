from django.db.models import TextChoices


class CampaignStatus(TextChoices):
    DRAFT = "DRAFT"
    ACTIVE = "ACTIVE"
    PAUSED = "PAUSED"
    ARCHIVED = "ARCHIVED"


class ReplyStatus(TextChoices):
    PENDING = "PENDING"
    APPROVED = "APPROVED"
    REJECTED = "REJECTED"


class Level(TextChoices):
    FEDERAL = "FEDERAL"
    PROVINCIAL = "PROVINCIAL"
    MUNICIPAL = "MUNICIPAL"
    SCHOOL_BOARD = "SCHOOL_BOARD", "School board"


class Medium(TextChoices):
    EMAIL = "EMAIL", "E-mail"
    LETTER = "LETTER"
    PHONE_CALL = "PHONE_CALL", "Phone call"
    MEETING = "MEETING"
    SOCIAL_MEDIA = "SOCIAL_MEDIA", "Social media"
    OTHER = "OTHER"


class Sort(TextChoices):
    RECENT = "recent", "Newest"
    UPVOTES = "upvotes", "Most upvoted"
    VERIFIED = "verified", "Verified first"


class Click(TextChoices):
    VERIFY = "verify"
    REPORT = "report"


class Doubt(TextChoices):
    """Why a click on the verify link proves nothing."""

    OWN_ADDRESS = "own_address", "the link was sent to the submitter's own address"
    UNTRUSTED_DOMAIN = "untrusted_domain", "the link was sent to an address outside this campaign's trusted domains"
