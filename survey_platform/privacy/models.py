from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from survey_platform.accounts.models import User
from survey_platform.api.serializers import LONGEST_RETENTION

_DAYS = [MinValueValidator(1), MaxValueValidator(LONGEST_RETENTION)]


class Retaining(models.Model):
    """The retention periods of a survey, form or interview: how long its responses keep their answers."""

    retention_days = models.PositiveIntegerField(
        "keep answers for, days",
        null=True,
        blank=True,
        validators=_DAYS,
        help_text="Older responses lose their answers and who gave them, for good. Left empty, they are kept.",
    )
    draft_retention_days = models.PositiveIntegerField(
        "keep unfinished ones for, days",
        null=True,
        blank=True,
        validators=_DAYS,
        help_text="A shorter time for those that were never completed, from their last change.",
    )

    class Meta:
        abstract = True


class Person(User):
    """A proxy model that exists only to put the page "Export or erase a person" into the admin's menu."""

    class Meta:
        proxy = True
        verbose_name_plural = "export or erase a person"
        default_permissions = ()
