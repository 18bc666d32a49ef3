from django.db import connection
from django.db.models import Model


def lock_against_delete(model: type[Model], pk: int | str) -> bool:
    """Stop a row from being deleted or locked for update until the transaction ends. Return whether it exists.

    Unlike `select_for_update`, many transactions can do this at once. SQLite's writers take turns anyway.
    """
    lock = "" if connection.vendor == "sqlite" else "FOR KEY SHARE"
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 FROM {model._meta.db_table} WHERE id = %s {lock}", [pk])  # noqa: S608
        return cursor.fetchone() is not None
