"""A `Stage` is a running site to measure, with an owner's account and direct access to its database."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.test import Client

from survey_platform.accounts import tokens
from survey_platform.contributions import Recount
from survey_platform.foundations.contributions import contributed
from survey_platform.settings import environment
from tools import seeding
from tools.bench.plan import POSTGRESQL
from tools.bench.report import Mismatch
from tools.servers import Postgres, Redis, Site, children_of, settings_for


class Stage:
    def __init__(self, site: Site, postgres: Postgres | None) -> None:
        self.site, self.postgres = site, postgres
        self.connect()
        self.owner, client = seeding.new_superuser(), Client()
        client.force_login(self.owner)
        # The owner's headers, for the admin and the API alike.
        self.credentials = {
            "Cookie": f"sessionid={client.cookies['sessionid'].value}",
            "Authorization": f"Bearer {tokens.issue(self.owner).access}",
        }

    def connect(self) -> None:
        """Point this process's ORM and rate limits at this site's database and Redis."""
        url = self.postgres.url if self.postgres else f"sqlite:///{self.site.folder}/data/db.sqlite3"
        connection.close()
        del connections[DEFAULT_DB_ALIAS]
        connections.settings.update(connections.configure_settings({DEFAULT_DB_ALIAS: environment.database(url)}))
        settings.REDIS_URL = self.site.environment.get("REDIS_URL", "")

    def rest(self) -> None:
        """Vacuum and checkpoint after seeding, which PostgreSQL would otherwise do in the middle of a run."""
        if self.postgres:
            self.postgres.execute("VACUUM ANALYZE")
            self.postgres.execute("CHECKPOINT")

    def read(self, path: str) -> tuple[float, str]:
        """Fetch a page as the owner, and return the milliseconds that it took and its text."""
        headers, started = self.credentials, time.perf_counter()
        status, text = self.site.request("GET", path, headers=headers, timeout=600)
        if status != 200:
            raise Mismatch(f"GET {path} was answered with {status}: {text[:500]}")
        return 1000 * (time.perf_counter() - started), text

    def verify(self) -> None:
        if differences := [text for recount in contributed(Recount) for text in recount.differences()]:
            raise Mismatch("; ".join(differences[:5]))

    def web_workers(self) -> list[int]:
        [server] = [pid for pid, command in self.site.children().items() if "granian" in command]
        return [pid for pid, command in children_of(server).items() if "resource_tracker" not in command]

    def task_worker(self) -> int:
        [worker] = [pid for pid, command in self.site.children().items() if " worker " in command]
        return worker


@contextmanager
def staged(database: str) -> Iterator[Stage]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="survey-platform-bench-")))
        postgres = stack.enter_context(Postgres()) if database == POSTGRESQL else None
        stores = settings_for(postgres, stack.enter_context(Redis())) if postgres else {}
        own = {"DJANGO_SETTINGS_MODULE": settings.SETTINGS_MODULE, "SECRET_KEY": settings.SECRET_KEY}
        stage = Stage(stack.enter_context(Site(folder, [], stores | own)), postgres)
        stack.callback(connections.close_all)
        yield stage


def memory_megabytes(pid: int, kind: str = "VmRSS") -> float:
    """Return a process's resident memory in MB. `VmRSS` includes shared libraries, and `RssAnon` does not."""
    fields = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(fields[kind].split()[0]) * 1024 / 1e6
