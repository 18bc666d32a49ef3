from django.apps import AppConfig
from django.db.models.signals import post_migrate


class AccountsConfig(AppConfig):
    name = "survey_platform.accounts"

    def ready(self) -> None:
        from survey_platform.access.roles import sync_roles

        post_migrate.connect(sync_roles, sender=self)
