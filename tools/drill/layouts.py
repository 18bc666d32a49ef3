"""The two ways to run a site, each with all the servers that it needs."""

import secrets
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psycopg

from tools.drill.mailbox import Mailbox
from tools.servers import HOST, Postgres, Redis, Site

WALL_LIMIT = 3
_SETTINGS = {
    # Lets each made-up respondent have an address of their own.
    "TRUSTED_PROXIES": HOST,
    "WALL_SUBMISSIONS_PER_MINUTE": str(WALL_LIMIT),
    "WELCOME_POINTS": "1000000",
    # Metrics are one more file that a full disk denies.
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
        """Straight to the database, past the site. Gives the first column."""
        with closing(sqlite3.connect(self.webs[0].folder / "data" / "db.sqlite3", timeout=60)) as database, database:
            return [row[0] for row in database.execute(statement)]


@dataclass
class ScaledOut(Layout):
    postgres: Postgres
    redis: Redis

    def sql(self, statement: str) -> list[Any]:
        with psycopg.connect(self.postgres.url, autocommit=True) as database:
            cursor = database.execute(statement.encode())
            return [row[0] for row in cursor] if cursor.description else []


@contextmanager
def embedded(settings: Mapping[str, str] | None = None) -> Iterator[Layout]:
    """What `./run` gives: SQLite, and no Redis."""
    with _scratch() as folder, Mailbox() as mailbox:
        environment = {**_SETTINGS, "EMAIL_URL": mailbox.url, **(settings or {})}
        with Site(Path(folder), ["--demo"], environment) as site:
            yield Layout([site], [site], mailbox)


@contextmanager
def scaled_out(**postgres_settings: str) -> Iterator[ScaledOut]:
    """Two instances of each part, with a folder each, all started at once on an empty database."""
    with _scratch() as folder, Mailbox() as mailbox, Postgres(**postgres_settings) as postgres, Redis() as redis:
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
        with _together([*webs, *workers, *schedules]):
            yield ScaledOut(webs, workers, mailbox, postgres, redis)


def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="survey-platform-drill-")


@contextmanager
def _together(sites: list[Site]) -> Iterator[None]:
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
