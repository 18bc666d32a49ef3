"""Makes `icontains`, and so every search box in the admin, ignore letter case in any script on SQLite too."""

from typing import Any

from django.db.backends.signals import connection_created
from django.db.models import Field, lookups
from django.dispatch import receiver

from survey_platform.foundations.texts import folded


@receiver(connection_created)
def register_fold_function(connection: Any, **kwargs: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function("folded", 1, lambda text: folded(str(text or "")), deterministic=True)


@Field.register_lookup
class IContains(lookups.IContains):
    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        text, text_parameters = self.process_lhs(compiler, connection)
        pattern, parameters = self.process_rhs(compiler, connection)
        return f"folded({text}) LIKE folded({pattern}) ESCAPE '\\'", (*text_parameters, *parameters)
