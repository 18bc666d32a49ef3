"""Reads and writes a backup's rows. All the differences between SQLite and PostgreSQL are handled here."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, models, transaction
from django.db.models import Field, Model
from django.db.models.functions import Cast

from survey_platform.backups.archive import Row, Table

# Rows to fetch at a time. A binary column can hold a piece of a file.
_BATCH, _BINARY_BATCH = 500, 10


@contextmanager
def snapshot() -> Iterator[None]:
    """Make all reads in the block see the database as of one moment, without blocking writers."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            # `atomic` would begin an immediate transaction, which holds the one write lock.
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                connection.connection.rollback()
        else:
            with transaction.atomic():
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                _disable_timeouts()
                yield


@contextmanager
def restore_transaction() -> Iterator[None]:
    """Open a transaction for creating and filling tables in any order. Foreign keys are checked at its end."""
    # SQLite can change tables inside a transaction only if its checks were turned off before.
    with connection.constraint_checks_disabled(), transaction.atomic():
        _disable_timeouts()
        yield
        connection.check_constraints()


def stored_fields(model: type[Model]) -> dict[str, "Field[Any, Any]"]:
    """Return a model's fields by column name, without its generated fields."""
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def read(model: type[Model]) -> tuple[Table, Iterator[Row]]:
    fields = stored_fields(model)
    # JSON is copied as text, which keeps its `null` distinct from SQL's NULL.
    values = [
        Cast(field.attname, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields.values()
    ]
    batch = _BINARY_BATCH if any(isinstance(field, models.BinaryField) for field in fields.values()) else _BATCH
    rows = model._base_manager.order_by("pk").values_list(*values).iterator(batch)
    return Table(model._meta.db_table, list(fields), _last_id(model)), rows


def replace(model: type[Model], table: Table, rows: Iterable[Row]) -> int:
    """Replace a table's rows, bypassing defaults, signals and `auto_now`. Return the number of rows."""
    fields, quote = stored_fields(model), connection.ops.quote_name
    converters = [_converter(fields[column]) for column in table.columns]
    values = ([convert(value) for convert, value in zip(converters, row, strict=True)] for row in rows)
    target = f"{quote(table.name)} ({', '.join(map(quote, table.columns))})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        # A migration may have put rows here, and the backup has them too.
        cursor.execute(f"DELETE FROM {quote(table.name)}")  # noqa: S608
        if connection.vendor == "sqlite":
            insert = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(converters))})"  # noqa: S608
            cursor.executemany(insert, values)  # type: ignore[arg-type]
        else:
            # A migration leaves the references that it adds immediate for the rest of its transaction.
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
    if table.last_id:
        _set_last_id(model, table.last_id)
    return model._base_manager.count()


def _converter(field: "Field[Any, Any]") -> Callable[[Any], Any]:
    if isinstance(field, models.JSONField | models.CharField | models.TextField | models.IntegerField):
        return lambda value: value
    database = transaction.get_connection()
    return lambda value: None if value is None else field.get_db_prep_save(field.to_python(value), database)


def _last_id(model: type[Model]) -> int | None:
    if not (field := model._meta.auto_field):
        return None
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT nullif(max(seq), 0) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        else:
            cursor.execute(
                "SELECT pg_sequence_last_value(pg_get_serial_sequence(quote_ident(%s), %s))",
                [model._meta.db_table, field.column],
            )
        sequence_value = cursor.fetchone()[0]
    # A row that was stored with an id of its own does not move PostgreSQL's sequence.
    highest = model._base_manager.aggregate(highest=models.Max("pk"))["highest"]
    return max(sequence_value or 0, highest or 0) or None


def _set_last_id(model: type[Model], last_id: int) -> None:
    name = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [name])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [name, last_id])
        else:
            cursor.execute(
                "SELECT setval(pg_get_serial_sequence(quote_ident(%s), %s), %s)", [name, model._meta.pk.column, last_id]
            )


def _disable_timeouts() -> None:
    """Turn off PostgreSQL's timeouts for this transaction, since they would abort a long copy."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL statement_timeout = 0")
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
