from django.db import models


class AddedDemo(models.Model):
    """Records that an app's example data has been added, so that `--demo` adds it only once."""

    name = models.CharField(max_length=50, primary_key=True)
    lines = models.JSONField(default=list)

    def __str__(self) -> str:
        return self.name
