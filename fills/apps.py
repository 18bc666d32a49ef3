from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.db.models.signals import post_save


class FillsConfig(AppConfig):
    name = "fills"
    verbose_name = "Fills and points"

    def ready(self) -> None:
        post_save.connect(open_wallet_of_new_user, sender=settings.AUTH_USER_MODEL)


def open_wallet_of_new_user(instance: Any, created: bool, raw: bool, **kwargs: Any) -> None:
    """Create a new user's wallet. A user made without this signal, as by a fixture, gets one on first use."""
    from fills.services.points import open_wallet

    if created and not raw:
        open_wallet(instance.pk)
