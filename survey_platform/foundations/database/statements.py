"""For the busiest statements. The ORM takes several times longer to write one than the database takes to answer it."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Expression, Field, Model, QuerySet
from django.db.models.query import get_related_populators

M = TypeVar("M", bound=Model)

# What every SQLite takes in one statement.
_MOST_PARAMETERS = 999


def write(sql: str, *parameters: object) -> int:
    """Run a statement that is written out, and give the number of rows that it changed."""
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)  # type: ignore[arg-type]
        return int(cursor.rowcount)


def insert(model: type[Model], rows: Iterable[Mapping[str, object]]) -> None:
    """`bulk_create` without instances, and so without defaults: a column that a row lacks is NULL."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = ", ".join(connection.ops.quote_name(str(field.column)) for field in fields)
    marks, waiting, database = f"({', '.join(['%s'] * len(fields))})", iter(rows), connections[DEFAULT_DB_ALIAS]
    while batch := list(islice(waiting, _MOST_PARAMETERS // len(fields))):
        values = (field.get_db_prep_save(row.get(field.attname), database) for row in batch for field in fields)
        write(f"INSERT INTO {model._meta.db_table} ({columns}) VALUES {', '.join([marks] * len(batch))}", *values)  # noqa: S608


class Compiled(Generic[M]):
    """A queryset of models whose SQL is written once for each connection, and then only given values.

    It is filtered by equality with plain values: a key for a related row, and never `None`.
    """

    def __init__(self, rows: QuerySet[M]) -> None:
        self._rows = rows

    def one(self, **equal: object) -> M | None:
        """The row that these values single out, if there is one."""
        return next(self._statement(*equal).run(equal), None)

    def all(self, **equal: object) -> list[M]:
        return list(self._statement(*equal).run(equal))

    def between(self, start: int, stop: int, **equal: object) -> list[M]:
        return list(self._statement(*equal).run(equal, connection.ops.limit_offset_sql(start, stop)))

    def _statement(self, *names: str) -> "_Statement":
        if not hasattr(connection, "compiled"):
            connection.compiled = {}  # type: ignore[attr-defined]
        known: dict[object, _Statement] = connection.compiled  # type: ignore[attr-defined]
        if (self, names) not in known:
            known[self, names] = _Statement(self._rows.filter(**{name: _Slot(name) for name in names}))
        return known[self, names]


class _Slot(Expression):
    """Stands among a statement's parameters for a value that comes later."""

    compared_with: Field[Any, Any]

    def __init__(self, name: str) -> None:
        super().__init__(output_field=Field())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


class _Statement:
    """Does what Django's `ModelIterable` does, with all that does not depend on the values done beforehand."""

    def __init__(self, rows: Any) -> None:
        for lookup in rows.query.where.leaves():
            if isinstance(lookup.rhs, _Slot):
                lookup.rhs.compared_with = lookup.lhs.output_field
        self.compiler = compiler = rows.query.get_compiler(rows.db)
        self.sql, self.parameters = compiler.as_sql()
        columns = [column for column, *_ in compiler.select]
        self.converters = compiler.get_converters(columns)
        own = compiler.klass_info["select_fields"]
        self.model, self.own = rows.model, slice(own[0], own[-1] + 1)
        self.names = [column.target.attname for column in columns[self.own]]
        self.related = get_related_populators(compiler.klass_info, compiler.select, rows.db)  # type: ignore[call-arg]

    def run(self, values: dict[str, object], window: str = "") -> Iterator[Any]:
        database = self.compiler.connection
        parameters = [
            each.compared_with.get_db_prep_value(values[each.name], database) if isinstance(each, _Slot) else each
            for each in self.parameters
        ]
        if any(isinstance(each, int) and abs(each) >= 2**63 for each in parameters):
            # No column holds it, and SQLite would raise.
            return
        with database.cursor() as cursor:
            cursor.execute(f"{self.sql} {window}", parameters)
            rows = cursor.fetchall()
        for row in self.compiler.apply_converters(rows, self.converters):
            instance = self.model.from_db(database.alias, self.names, row[self.own])
            for each in self.related:
                each.populate(row, instance)
            yield instance
