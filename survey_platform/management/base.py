from collections.abc import Callable
from typing import Any

from django.core.management import BaseCommand, CommandError

from survey_platform.accounts.models import User
from survey_platform.foundations.refusals import Refusal
from survey_platform.serving import database


class ServiceCommand(BaseCommand):
    """A command that calls services. A refusal ends it with each fault on a line."""

    # Takes the options as keywords.
    run: Callable[..., None]

    def handle(self, *args: Any, **options: Any) -> None:
        database.require_migrated()
        try:
            self.run(**options)
        except Refusal as refusal:
            raise CommandError("\n".join(map(str, refusal.faults)) or refusal.message) from None

    def account(self, email: str) -> User:
        user = User.objects.with_address(email)
        if user is None or not user.is_active:
            raise CommandError(f"There is no active account with the address {email}.")
        return user
