from typing import IO

from django.core.management import CommandError
from django.db import DatabaseError, connection
from django.db.models import Model
from django.utils import timezone

from survey_platform.backups import archive, rows, states
from survey_platform.foundations.hashing import keyed_hash


def back_up(file: IO[bytes]) -> int:
    """Write every row of every model to the file, as of one moment, and return the number of rows."""
    try:
        with rows.snapshot():
            migrations = states.applied()
            if not migrations:
                raise CommandError(f"{_database_label()} holds no site. Check DATA_DIR and DATABASE_URL.")
            models = states.models_after(migrations)
            header = archive.Header(timezone.now().isoformat(), _key_fingerprint(), migrations)
            return archive.write(file, header, (rows.read(models[table]) for table in sorted(models)))
    except DatabaseError as error:
        raise CommandError(f"The database could not be read: {error}") from None


def is_under_this_key(header: archive.Header) -> bool:
    return header.key_fingerprint == _key_fingerprint()


def restore(file: IO[bytes], header: archive.Header) -> int:
    """Restore into an empty database, at the backup's migrations, and return the row count. A failure rolls back."""
    models = states.models_after(header.migrations)
    try:
        with rows.restore_transaction():
            if connection.introspection.table_names():
                raise CommandError(
                    f"{_database_label()} already has tables, and a restore never overwrites. "
                    "Name a new database in DATABASE_URL, or for SQLite a new DATA_DIR."
                )
            states.create_tables(header.migrations)
            return _fill_tables(models, file)
    except DatabaseError as error:
        raise CommandError(f"Nothing was restored. The database said: {error}") from None


def _fill_tables(models: dict[str, type[Model]], file: IO[bytes]) -> int:
    unfilled, count = dict(models), 0
    for table, table_rows in archive.tables(file):
        model = unfilled.pop(table.name, None)
        if model is None or set(table.columns) != rows.stored_fields(model).keys():
            raise _schema_mismatch(table.name)
        try:
            count += rows.replace(model, table, table_rows)
        except DatabaseError as error:
            raise CommandError(f"Nothing was restored. The database refused a row of {table.name}: {error}") from None
    if unfilled:
        raise _schema_mismatch(min(unfilled))
    return count


def _schema_mismatch(table: str) -> CommandError:
    return CommandError(
        f"Nothing was restored: the table {table} is not as the backup's migrations make it here. "
        "It was made by code whose migrations have been edited since."
    )


def _key_fingerprint() -> str:
    return keyed_hash("backup", "fingerprint")[:16]


def _database_label() -> str:
    return f"The database {connection.settings_dict['NAME']}"
