"""Migrates the database under a lock, and checks whether it is ready to serve requests."""

import fcntl
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from django.core.management import CommandError, call_command
from django.db import Error, OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

# The id of the advisory lock. Any number works, if no other program locks it in the same database.
_LOCK = int.from_bytes(b"migrate")


@contextmanager
def migrated() -> Iterator[None]:
    """Migrate under a lock that is held until the block ends, so that other starting instances wait."""
    _connect()
    with _file_lock() if connection.vendor == "sqlite" else _advisory_lock():
        call_command("migrate", interactive=False, verbosity=0)
        yield


def migrate() -> None:
    with migrated():
        pass


def require_migrated() -> None:
    """Migrate an empty database. Refuse one with pending migrations, since a running site may be using it."""
    _connect()
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        migrate()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is behind this version. Run the migrate command first.")


def readiness_problem() -> str | None:
    """Return the reason why this instance cannot serve requests, or `None` if it can."""
    try:
        if _newest_migrations() - MigrationRecorder(connection).applied_migrations().keys():
            return "The database is behind this version."
        if connection.vendor == "postgresql" and _fetch_value("SHOW transaction_read_only") == "on":
            return "The database takes no writes."
    except Error:
        return "The database does not answer."
    return None


@cache
def _newest_migrations() -> set[tuple[str, str]]:
    return set(MigrationLoader(None).graph.leaf_nodes())


def _connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise CommandError(f"Cannot open the database: {error}") from None


def _fetch_value(statement: str, *parameters: int) -> object:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchone()[0]


@contextmanager
def _advisory_lock() -> Iterator[None]:
    """Hold a PostgreSQL advisory lock. It ends with its connection, so a killed instance leaves none behind."""
    # A statement that waited for the lock would deadlock with a migration that builds an index concurrently.
    while not _fetch_value("SELECT pg_try_advisory_lock(%s)", _LOCK):
        time.sleep(0.2)
    try:
        yield
    finally:
        with suppress(Error):
            _fetch_value("SELECT pg_advisory_unlock(%s)", _LOCK)


@contextmanager
def _file_lock() -> Iterator[None]:
    with Path(f"{connection.settings_dict['NAME']}-migrating").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
