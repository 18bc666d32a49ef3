"""Gets the database ready for a command."""

from django.core.management import CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor


def migrate() -> None:
    _connect()
    call_command("migrate", interactive=False, verbosity=0)


def require_migrated() -> None:
    """Set up an empty database. One that is merely behind may be in use, so it is left to the operator."""
    _connect()
    executor = MigrationExecutor(connection)
    if not executor.loader.applied_migrations:
        migrate()
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise CommandError("The database is behind this version. Run the migrate command first.")


def _connect() -> None:
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise CommandError(f"Cannot open the database: {error}") from None
