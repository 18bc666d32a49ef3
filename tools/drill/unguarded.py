"""Settings for the control run: the product's own, plus an app that disables four of its safeguards."""

from datetime import timedelta
from unittest.mock import patch

from django.apps import AppConfig

from survey_platform import settings
from survey_platform.settings import *  # noqa: F403

INSTALLED_APPS = [*settings.INSTALLED_APPS, f"{__name__}.Unguarded"]


class Unguarded(AppConfig):
    name = "tools.drill"

    def ready(self) -> None:
        patch("survey_platform.api.idempotency.HEADER", "Ignored").start()
        patch("survey_platform.api.limits.Limit._count_in_database", lambda *_: timedelta()).start()
        patch("survey_platform.outbox.rules.MOST_TRIES", 1).start()
        patch("survey_platform.api.failures.is_database_outage", lambda _: False).start()
