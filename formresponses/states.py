from django.db.models import TextChoices


class Status(TextChoices):
    STARTED = "STARTED"
    COMPLETED = "COMPLETED"
    ABANDONED = "ABANDONED"
