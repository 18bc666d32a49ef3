from collections.abc import Callable
from typing import Any

from django.core.management import BaseCommand, CommandError

from survey_platform.accounts.models import User
from survey_platform.foundations.refusals import Refusal
from survey_platform.serving import database


class ServiceCommand(BaseCommand):
    """A command that calls services. It needs a migrated database, and turns a refusal into a `CommandError`."""

    # Subclasses define this method, which receives the options as keyword arguments.
    run: Callable[..., None]
    # Whether an error shows each fault of a refusal on its own line, or only the refusal's message.
    lists_faults = True

    def handle(self, *args: Any, **options: Any) -> None:
        database.require_migrated()
        try:
            self.run(**options)
        except Refusal as refusal:
            faults = refusal.faults if self.lists_faults else []
            raise CommandError("\n".join(map(str, faults)) or refusal.message) from None

    def account(self, email: str) -> User:
        user = User.objects.with_address(email)
        if user is None or not user.is_active:
            raise CommandError(f"There is no active account with the address {email}.")
        return user
