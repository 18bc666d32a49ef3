import os
import secrets
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connections

from survey_platform.accounts.services import create_first_superuser
from survey_platform.api.refusals import Refusal
from survey_platform.demo import add_demos
from survey_platform.serving import database, processes
from survey_platform.serving.supervisor import Supervisor


class Command(BaseCommand):
    help = "Migrate, then run the web server, the Celery worker and its schedule."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="add example data, once")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default 127.0.0.1)")
        parser.add_argument("--port", type=int, default=8000, help="the port to listen on (default 8000)")

    def handle(self, *args: Any, demo: bool, host: str, port: int, **options: Any) -> None:
        address = processes.Address.claim(host, port)
        url = settings.PUBLIC_URL if os.environ.get("PUBLIC_URL") else address.url
        settings.PUBLIC_URL = url
        database.migrate()
        try:
            self.create_superuser()
            demo_lines = ["", *add_demos(url)] if demo else []
        except Refusal as refusal:
            raise CommandError(refusal) from None
        connections.close_all()

        running = [
            f"{settings.SITE_NAME} is running at {url}",
            f"  Admin:         {url}/admin/",
            f"  API reference: {url}/api/docs",
        ]
        Supervisor(processes.children(address), processes.environment(address, url), self.say).run(
            is_ready=address.answers,
            on_ready=lambda: self.say("\n".join([*running, *demo_lines, "", "Press Ctrl-C to stop."])),
        )
        self.say("Stopped.")

    def create_superuser(self) -> None:
        password = settings.ADMIN_PASSWORD or secrets.token_urlsafe(12)
        if user := create_first_superuser(email=settings.ADMIN_EMAIL, password=password):
            self.say(f"Made the superuser {user.email}")
            if not settings.ADMIN_PASSWORD:
                self.say(f"  Password: {password}\n  It is shown only this once.\n")

    def say(self, text: str) -> None:
        self.stdout.write(text + "\n")
        self.stdout.flush()
