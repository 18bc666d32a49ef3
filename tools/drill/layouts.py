"""Starts a site in one of its two layouts, embedded or scaled out, with all the servers that it needs."""

import secrets
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tools.drill.mailbox import Mailbox
from tools.servers import HOST, Postgres, Redis, Site

WALL_LIMIT = 3
_SETTINGS = {
    # Lets each made-up respondent have an address of their own.
    "TRUSTED_PROXIES": HOST,
    "WALL_SUBMISSIONS_PER_MINUTE": str(WALL_LIMIT),
    "WELCOME_POINTS": "1000000",
    # Metrics add one more file that cannot be written when the disk is full.
    "METRICS_TOKEN": "drill",
    "EMAIL_TIMEOUT": "120",
}


@dataclass
class Layout:
    webs: list[Site]
    workers: list[Site]
    mailbox: Mailbox
    # The recipients of mail that a worker was sending as it was killed.
    orphaned_mail: set[str] = field(default_factory=set, init=False)

    def sql(self, statement: str) -> list[Any]:
        """Run a statement directly on the database, and return the first column."""
        with closing(sqlite3.connect(self.webs[0].folder / "data" / "db.sqlite3", timeout=60)) as database, database:
            return [row[0] for row in database.execute(statement)]


@dataclass
class ScaledOut(Layout):
    postgres: Postgres
    redis: Redis

    def sql(self, statement: str) -> list[Any]:
        return [row[0] for row in self.postgres.execute(statement)]


@contextmanager
def embedded(settings: Mapping[str, str] | None = None) -> Iterator[Layout]:
    """Start the site as `./run` does: with SQLite, and no Redis."""
    with _temp_dir() as folder, Mailbox() as mailbox:
        environment = {**_SETTINGS, "EMAIL_URL": mailbox.url, **(settings or {})}
        with Site(Path(folder), ["--demo"], environment) as site:
            yield Layout([site], [site], mailbox)


@contextmanager
def scaled_out(**postgres_settings: str) -> Iterator[ScaledOut]:
    """Start two instances of each part, all at once on an empty database. Each has its own folder."""
    with _temp_dir() as folder, Mailbox() as mailbox, Postgres(**postgres_settings) as postgres, Redis() as redis:
        settings = _SETTINGS | {
            "SECRET_KEY": secrets.token_urlsafe(50),
            "DATABASE_URL": postgres.url,
            "REDIS_URL": redis.url,
            "PUBLIC_URL": "http://surveys.example",
            "EMAIL_URL": mailbox.url,
            "WEB_WORKERS": "1",
        }
        webs, workers, schedules = (
            [Site(Path(folder, f"{part}-{number}"), ["--only", part, "--demo"], settings) for number in (1, 2)]
            for part in ("web", "worker", "schedule")
        )
        with _start_together([*webs, *workers, *schedules]):
            yield ScaledOut(webs, workers, mailbox, postgres, redis)


def _temp_dir() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="survey-platform-drill-")


@contextmanager
def _start_together(sites: list[Site]) -> Iterator[None]:
    with ExitStack() as stack:
        for site in sites:
            stack.callback(site.close)
            site.launch()
        # Last in, so first out: all are told to stop before any is waited for.
        for site in sites:
            stack.callback(lambda site: site.process.terminate(), site)
        for site in sites:
            site.wait_until_ready()
        yield
