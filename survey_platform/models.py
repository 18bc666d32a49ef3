from django.db import models


class AddedDemo(models.Model):
    """Example data that has been added, so that `--demo` adds it only once."""

    name = models.CharField(max_length=50, primary_key=True)
    lines = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.name
