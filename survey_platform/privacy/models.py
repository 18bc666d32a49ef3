from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from survey_platform.accounts.models import User
from survey_platform.api.serializers import LONGEST_RETENTION

_DAYS = [MinValueValidator(1), MaxValueValidator(LONGEST_RETENTION)]


class Retaining(models.Model):
    """A survey, form or interview, which says how long its responses keep their answers."""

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
    """It only gives the admin's page a place in the menu."""

    class Meta:
        proxy = True
        verbose_name_plural = "export or erase a person"
        default_permissions = ()
