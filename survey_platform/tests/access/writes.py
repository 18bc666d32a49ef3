"""Finds out which tables a request changes. It asks the database, so it does not matter how the SQL was written."""

from collections import Counter
from contextlib import contextmanager

from django.db import connection


class WriteCounter:
    """Counts the rows that are inserted, updated or deleted in the test's transaction, even if that is rolled back.

    A statement that matches no row does not count: some of them check the caller in their own WHERE clause.
    """

    def __init__(self):
        self._counted_by_triggers = Counter()
        if connection.vendor == "sqlite":
            self._add_triggers()

    def _add_triggers(self):
        """They are temporary, and go when the connection is closed."""
        with connection.cursor() as cursor:
            connection.connection.create_function(
                "count_write", 1, lambda name: self._counted_by_triggers.update([name])
            )
            for table in connection.introspection.table_names(cursor):
                for verb in ["INSERT", "UPDATE", "DELETE"]:
                    cursor.execute(
                        f"CREATE TEMP TRIGGER count_{verb}_{table} AFTER {verb} ON {table} "
                        f"BEGIN SELECT count_write('{table}'); END"
                    )

    def _rows_by_table(self):
        if connection.vendor == "sqlite":
            return self._counted_by_triggers.copy()
        with connection.cursor() as cursor:
            cursor.execute("SELECT relname, n_tup_ins + n_tup_upd + n_tup_del FROM pg_stat_xact_user_tables")
            return Counter(dict(cursor.fetchall()))

    @contextmanager
    def tables_written(self):
        """Gives a set, which is filled when the block ends."""
        before, tables = self._rows_by_table(), set()
        yield tables
        tables.update(self._rows_by_table() - before)
