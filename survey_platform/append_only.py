"""Tables whose rows the database itself refuses to change or delete."""

from typing import Any

from django.apps import AppConfig
from django.db import connections, models

_POSTGRESQL = [
    """CREATE OR REPLACE FUNCTION refuse_rewriting() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
       RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$""",
    """CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table}
       FOR EACH ROW EXECUTE FUNCTION refuse_rewriting()""",
]
_SQLITE = [
    f"""CREATE TRIGGER IF NOT EXISTS {{table}}_refuses_{verb} BEFORE {verb} ON {{table}}
        BEGIN SELECT RAISE(ABORT, '{{table}} is append-only'); END"""
    for verb in ["update", "delete"]
]


class AppendOnly(models.Model):
    class Meta:
        abstract = True


def install_triggers(sender: AppConfig, using: str, **kwargs: Any) -> None:
    """Runs after every `migrate`, because SQLite drops a table's triggers when a migration alters it."""
    connection = connections[using]
    tables = {model._meta.db_table for model in sender.get_models() if issubclass(model, AppendOnly)}
    if not tables:
        return
    with connection.cursor() as cursor:
        for table in tables.intersection(connection.introspection.table_names(cursor)):
            for statement in _SQLITE if connection.vendor == "sqlite" else _POSTGRESQL:
                cursor.execute(statement.format(table=table))
