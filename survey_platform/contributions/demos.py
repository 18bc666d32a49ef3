"""Adds each app's example data once, for `serve --demo`, and returns instructions for trying it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from django.conf import settings
from django.db import transaction

from survey_platform.access.roles import Role
from survey_platform.accounts.models import User
from survey_platform.accounts.services import create_user
from survey_platform.foundations.contributions import contributed
from survey_platform.foundations.hashing import keyed_hash
from survey_platform.models import AddedDemo


class DemoAccounts:
    """Creates the accounts that the demos use. They all have one password."""

    def __init__(self) -> None:
        # It is derived from SECRET_KEY, so it differs between sites, and every start can print it again.
        self.password = "demo-" + keyed_hash("demo", "password")[:12]

    def account(self, name: str, *roles: Role) -> User:
        """Get or create a demo account. It refuses an address that someone else has already registered."""
        email = f"{name}@demo.example"
        existing = User.objects.filter(email=email).first()
        if existing and existing.check_password(self.password):
            return existing
        return create_user(actor=None, email=email, password=self.password, name=f"Demo {name}", roles=roles)


@dataclass(frozen=True)
class Demo:
    """An app's example data. `add` creates it and returns lines that may hold `{url}`, `{password}`, `{mail}`."""

    name: str
    add: Callable[[DemoAccounts], list[str]]


def add_demos(url: str) -> Iterator[str]:
    """Add the demos that are missing, and yield the lines to print."""
    accounts = DemoAccounts()
    mail = "the address that you gave" if settings.SMTP else str(settings.DATA_DIR / "mail")
    yield f"The password of every demo account is {accounts.password}"
    for demo in contributed(Demo):
        with transaction.atomic():
            added, is_new = AddedDemo.objects.get_or_create(name=demo.name)
            if is_new:
                added.lines = demo.add(accounts)
                added.save()
        yield ""
        for line in added.lines:
            yield line.replace("{url}", url).replace("{password}", accounts.password).replace("{mail}", mail)
