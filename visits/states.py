from django.db.models import TextChoices


class Status(TextChoices):
    IN_PROGRESS = "in_progress", "In progress"
    COMPLETED = "completed"
    CANCELLED = "cancelled"
