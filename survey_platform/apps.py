from django.apps import AppConfig
from django.db.models.signals import post_migrate

from survey_platform.foundations.contributions import contributed


class SiteConfig(AppConfig):
    name = "survey_platform"

    def ready(self) -> None:
        from survey_platform.foundations.database import lookups  # noqa: F401
        from survey_platform.foundations.database.append_only import install_triggers
        from survey_platform.logs import tracing
        from survey_platform.site import admin  # noqa: F401

        post_migrate.connect(install_triggers)
        tracing.connect()
        # Load all contributions, so that a mistake in one shows at start-up and not in the first request.
        contributed(object)
