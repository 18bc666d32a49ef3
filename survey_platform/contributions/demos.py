"""Adds each app's example data once, and says how to try it."""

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
    """Gives the demos their accounts."""

    def __init__(self) -> None:
        # Made from this site's secret: no two sites share it, and every start can print it again.
        self.password = "demo-" + keyed_hash("demo", "password")[:12]

    def account(self, name: str, *roles: Role) -> User:
        """A new account. An address that somebody registered first is refused, not given their example data."""
        email = f"{name}@demo.example"
        existing = User.objects.filter(email=email).first()
        if existing and existing.check_password(self.password):
            return existing
        return create_user(actor=None, email=email, password=self.password, name=f"Demo {name}", roles=roles)


@dataclass(frozen=True)
class Demo:
    """Example data. `add` makes it, and returns lines to print that may hold `{url}`, `{password}` and `{mail}`."""

    name: str
    add: Callable[[DemoAccounts], list[str]]


def add_demos(url: str) -> Iterator[str]:
    """Add whatever is missing, and give the lines to print."""
    stage = DemoAccounts()
    mail = "the address that you gave" if settings.SMTP else str(settings.DATA_DIR / "mail")
    yield f"The password of every demo account is {stage.password}"
    for demo in contributed(Demo):
        with transaction.atomic():
            added, is_new = AddedDemo.objects.get_or_create(name=demo.name)
            if is_new:
                added.lines = demo.add(stage)
                added.save()
        yield ""
        for line in added.lines:
            yield line.replace("{url}", url).replace("{password}", stage.password).replace("{mail}", mail)
