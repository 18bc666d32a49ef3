from contextlib import suppress

from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Model


def keep(model: type[Model], pk: object) -> bool:
    """Keep a row from being deleted or locked for update until the transaction ends. False if it is gone.

    Unlike `select_for_update`, many transactions can do this at once. SQLite's writers take turns anyway.
    """
    row = model._default_manager.filter(pk=pk)
    if connection.vendor == "sqlite":
        return row.exists()
    # Django raises this for a key that no row can have.
    with suppress(EmptyResultSet), connection.cursor() as cursor:
        query, parameters = row.values("pk").query.sql_with_params()
        cursor.execute(f"{query} FOR KEY SHARE", parameters)
        return cursor.fetchone() is not None
    return False
