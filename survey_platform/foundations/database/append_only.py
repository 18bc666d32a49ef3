"""Tables whose rows the database itself refuses to change or delete."""

from typing import Any, ClassVar

from django.apps import AppConfig
from django.db import connections, models

_POSTGRESQL = [
    """CREATE OR REPLACE FUNCTION refuse_rewriting() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
       IF TG_OP = 'UPDATE' AND to_jsonb(NEW) = to_jsonb(OLD) || jsonb_build_object(TG_ARGV[0], '')
       THEN RETURN NEW; END IF;
       RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$""",
    # An existing trigger is left alone: creating one blocks writers, and every instance migrates as it starts.
    """DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = '{table}'::regclass
           AND tgname = 'append_only' AND tgenabled = 'O' AND tgargs = '{erasable}\\000'::bytea) THEN
       CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table}
       FOR EACH ROW EXECUTE FUNCTION refuse_rewriting('{erasable}'); END IF; END $$""",
]
_SQLITE = [
    f"""CREATE TRIGGER IF NOT EXISTS {{table}}_refuses_{verb} BEFORE {verb} ON {{table}} {condition}
        BEGIN SELECT RAISE(ABORT, '{{table}} is append-only'); END"""
    for verb, condition in [("update", "WHEN NOT ({only_erases})"), ("delete", "")]
]


class AppendOnly(models.Model):
    # The name of a free-text column that may be emptied to erase a person. No other change is allowed.
    erasable: ClassVar[str] = ""

    class Meta:
        abstract = True


def install_triggers(sender: AppConfig, using: str, **kwargs: Any) -> None:
    """Create the triggers after every `migrate`, because SQLite drops them when a migration alters a table."""
    connection = connections[using]
    tables = {model._meta.db_table: model.erasable for model in sender.get_models() if issubclass(model, AppendOnly)}
    if not tables:
        return
    with connection.cursor() as cursor:
        for table in tables.keys() & connection.introspection.table_names(cursor):
            erasable = tables[table]
            names = [column.name for column in connection.introspection.get_table_description(cursor, table)]
            only_erases = " AND ".join(
                f'NEW."{name}" IS ' + ("''" if name == erasable else f'OLD."{name}"') for name in names
            )
            for statement in _SQLITE if connection.vendor == "sqlite" else _POSTGRESQL:
                cursor.execute(
                    statement.format(table=table, erasable=erasable, only_erases=only_erases if erasable else "0")
                )
