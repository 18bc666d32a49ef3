"""Builds the models and tables of a list of migrations. Backups use these, as the current models may differ."""

from collections.abc import Collection

from django.core.management import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model


def applied() -> list[str]:
    return sorted(f"{app}.{name}" for app, name in MigrationRecorder(connection).applied_migrations())


def models_after(migrations: Collection[str]) -> dict[str, type[Model]]:
    """Return the historical models after these migrations by table name, including many-to-many tables."""
    loader = MigrationLoader(None)
    models = loader.project_state(_nodes(loader, migrations)).apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in models if model._meta.managed and not model._meta.proxy}


def create_tables(migrations: Collection[str]) -> None:
    """Apply these migrations. Unlike the `migrate` command, this adds no permissions, roles or triggers."""
    executor = MigrationExecutor(connection)
    graph, wanted = executor.loader.graph, _nodes(executor.loader, migrations)
    in_order = dict.fromkeys(node for target in wanted for node in graph.forwards_plan(target))
    executor.migrate(wanted, plan=[(graph.nodes[node], False) for node in in_order])


def _nodes(loader: MigrationLoader, migrations: Collection[str]) -> list[tuple[str, str]]:
    known = {f"{app}.{name}": (app, name) for app, name in loader.graph.nodes}
    if unknown := sorted(set(migrations) - known.keys()):
        raise CommandError(f"The data is from a newer release, which has the migration {unknown[0]}. Use that release.")
    return [known[name] for name in migrations]
