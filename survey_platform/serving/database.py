"""Gets the database ready for a command, and says whether it is fit to serve from."""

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

# Any number will do that no other program locks in the same database.
_LOCK = int.from_bytes(b"migrate")


@contextmanager
def migrated() -> Iterator[None]:
    """Migrate, and keep every other instance that starts waiting until the block ends."""
    _connect()
    with _file_lock() if connection.vendor == "sqlite" else _advisory_lock():
        call_command("migrate", interactive=False, verbosity=0)
        yield


def migrate() -> None:
    with migrated():
        pass


def require_migrated() -> None:
    """Set up an empty database. One that is merely behind may be in use, so it is left to the operator."""
    _connect()
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        migrate()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is behind this version. Run the migrate command first.")


def fault() -> str | None:
    """Why this instance cannot serve, if it cannot."""
    try:
        if _newest_migrations() - MigrationRecorder(connection).applied_migrations().keys():
            return "The database is behind this version."
        if connection.vendor == "postgresql" and _ask("SHOW transaction_read_only") == "on":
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


def _ask(statement: str, *parameters: int) -> object:
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return cursor.fetchone()[0]


@contextmanager
def _advisory_lock() -> Iterator[None]:
    """It ends with its connection, so a killed instance leaves none behind."""
    # A statement that waited for the lock would deadlock with a migration that builds an index concurrently.
    while not _ask("SELECT pg_try_advisory_lock(%s)", _LOCK):
        time.sleep(0.2)
    try:
        yield
    finally:
        with suppress(Error):
            _ask("SELECT pg_advisory_unlock(%s)", _LOCK)


@contextmanager
def _file_lock() -> Iterator[None]:
    with Path(f"{connection.settings_dict['NAME']}-migrating").open("w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
