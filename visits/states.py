from django.db.models import TextChoices


class Status(TextChoices):
    IN_PROGRESS = "in_progress", "In progress"
    COMPLETED = "completed"
    CANCELLED = "cancelled"


class Action(TextChoices):
    CONTINUE = "continue"
    GO_BACK = "go_back"
    SEE_OTHER_OPTIONS = "see_other_options"
    CANCEL = "cancel_visit"
