import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connections

from survey_platform.accounts.services import create_first_superuser
from survey_platform.contributions.demos import add_demos
from survey_platform.foundations.refusals import Refusal
from survey_platform.serving import database, processes
from survey_platform.serving.supervisor import Supervisor

# Instances of one site must share these. With the defaults, each would silently be a separate site.
_SHARED_SETTINGS = ["SECRET_KEY", "DATABASE_URL", "REDIS_URL", "PUBLIC_URL"]


class Command(BaseCommand):
    help = "Migrate, then run the web server, the Celery worker and its schedule."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add example data, once")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="the port to listen on (default 8000)")
        parser.add_argument(
            "--only", choices=["web", "worker", "schedule"], help="run one part of a site that has several instances"
        )

    def get_check_kwargs(self, options: dict[str, Any]) -> dict[Any, Any]:
        """Django 6.1's checks would connect to the database before `handle` can explain a wrong setting."""
        return {"databases": []}

    def handle(self, *args: Any, demo: bool, host: str, port: int, only: str | None, **options: Any) -> None:
        if only:
            self.require_shared_settings()
        address = processes.Address.claim(host, port) if only in (None, "web") else None
        if address and not os.environ.get("PUBLIC_URL", "").strip():
            settings.PUBLIC_URL = address.url
        with database.migrated():
            try:
                self.create_superuser()
                demo_lines = ["", *add_demos(settings.PUBLIC_URL)] if demo else []
            except Refusal as refusal:
                raise CommandError(refusal) from None
        connections.close_all()

        children = [processes.web_server(address)] if address else []
        children += [part() for part in (processes.worker, processes.schedule) if only in (None, part.__name__)]
        lines = [*self.startup_lines(only, address), *demo_lines, "", "Press Ctrl-C to stop."]
        Supervisor(children, processes.environment(address), self.say).run(
            is_ready=lambda: address is None or address.answers(), on_ready=lambda: self.say("\n".join(lines))
        )
        self.say("Stopped.")

    def require_shared_settings(self) -> None:
        if missing := [name for name in _SHARED_SETTINGS if not os.environ.get(name, "").strip()]:
            raise CommandError(f"--only needs settings that all instances share. Not set: {', '.join(missing)}.")

    def startup_lines(self, only: str | None, address: processes.Address | None) -> Iterator[str]:
        url = settings.PUBLIC_URL
        if address is None:
            yield f"The {only} of {settings.SITE_NAME} is running."
        else:
            listening = "" if url == address.url else f", and listens on {address.url}"
            yield f"{settings.SITE_NAME} is running at {url}{listening}"
            yield f"  Admin:         {url}/admin/"
            yield f"  API reference: {url}/api/docs"
        if only == "worker" and not settings.SMTP:
            yield f"  EMAIL_URL is not set, so the mail that it takes stays in {settings.DATA_DIR / 'mail'}."

    def create_superuser(self) -> None:
        password = settings.ADMIN_PASSWORD or secrets.token_urlsafe(12)
        if user := create_first_superuser(email=settings.ADMIN_EMAIL, password=password):
            self.say(f"Made the superuser {user.email}")
            if not settings.ADMIN_PASSWORD:
                self.say(f"  Password: {password}\n  It is shown only this once.\n")

    def say(self, text: str) -> None:
        # The site must keep running when its output goes to a full disk.
        with suppress(OSError):
            self.stdout.write(text + "\n")
            self.stdout.flush()
