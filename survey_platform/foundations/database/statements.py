"""Plain SQL for the busiest statements, which the ORM takes longer to build than the database takes to run."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import UTC
from functools import cache, partial
from itertools import islice
from typing import Any, Generic, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import Field, Model, QuerySet

M = TypeVar("M", bound=Model)

# The most parameters that every build of SQLite accepts in one statement.
_MOST_PARAMETERS = 999


def write(sql: str, *parameters: object) -> int:
    """Run an SQL statement, and return the number of rows that it changed."""
    with connection.cursor() as cursor:
        cursor.execute(sql, parameters)  # type: ignore[arg-type]
        return int(cursor.rowcount)


def insert(model: type[Model], rows: Iterable[Mapping[str, object]]) -> None:
    """Insert rows without making instances. No default applies, so a column that a row lacks is NULL."""
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    marks, remaining, database = f"({', '.join(['%s'] * len(fields))})", iter(rows), connections[DEFAULT_DB_ALIAS]
    while batch := list(islice(remaining, _MOST_PARAMETERS // len(fields))):
        values = (field.get_db_prep_save(row.get(field.attname), database) for row in batch for field in fields)
        write(f"INSERT INTO {model._meta.db_table} ({columns}) VALUES {', '.join([marks] * len(batch))}", *values)  # noqa: S608


class Select(Generic[M]):
    """A SELECT that returns model instances, filtered by equality with values that are never `None`.

    `related` is one path of foreign keys that cannot be null, as for `select_related`. `where` is a fixed condition
    in SQL. `lock` is a clause such as "FOR UPDATE", which applies to the model's own rows on PostgreSQL.
    """

    def __init__(
        self,
        model: type[M],
        *,
        related: str = "",
        where: str = "TRUE",
        order_by: Sequence[str] = (),
        defer: Sequence[str] = (),
        lock: str = "",
    ) -> None:
        fields = [field for field in model._meta.concrete_fields if field.name not in defer]
        self._model, self._attnames = model, [field.attname for field in fields]
        # For each foreign key on the path: its name, its model, and that model's attributes and columns.
        self._joins: list[tuple[str, type[Model], list[str], slice]] = []
        table = tables = f'"{model._meta.db_table}"'
        for name in filter(None, related.split("__")):
            key = _field_at(self._joins[-1][1] if self._joins else model, name)
            meta, start = key.related_model._meta, len(fields)
            tables += f' JOIN "{meta.db_table}" ON {_column(key)} = {_column(key.target_field)}'
            fields += meta.concrete_fields
            attnames = [field.attname for field in meta.concrete_fields]
            self._joins.append((name, key.related_model, attnames, slice(start, len(fields))))
        self._sql = f"SELECT {', '.join(map(_column, fields))} FROM {tables} WHERE ({where})"  # noqa: S608
        order = (_column(_field_at(model, name.lstrip("-"))) + (" DESC" if "-" in name else "") for name in order_by)
        self._order = f"ORDER BY {', '.join(order)}" if order_by else ""
        self._locks = {"sqlite": "", "postgresql": lock and f"{lock} OF {table}"}
        self._converters = {
            vendor: {index: convert for index, field in enumerate(fields) if (convert := _converter(field, vendor))}
            for vendor in self._locks
        }

    def one(self, **equal: object) -> M | None:
        return next(iter(self._fetch(equal)), None)

    def all(self, **equal: object) -> list[M]:
        return self._fetch(equal)

    def between(self, start: int, stop: int, **equal: object) -> list[M]:
        return self._fetch(equal, f"LIMIT {stop - start:d} OFFSET {start:d}")

    def _fetch(self, equal: dict[str, object], limit: str = "") -> list[M]:
        database, conditions, parameters = connections[DEFAULT_DB_ALIAS], "", []
        for path, value in equal.items():
            field = _field_at(self._model, path)
            conditions += f" AND {_column(field)} = %s"
            parameters.append(field.get_db_prep_value(value, database))
        if any(isinstance(value, int) and abs(value) >= 2**63 for value in parameters):
            return []  # No column can hold such a number, and SQLite would raise an error.
        with database.cursor() as cursor:
            cursor.execute(f"{self._sql}{conditions} {self._order} {limit} {self._locks[database.vendor]}", parameters)
            return [self._instance_from(list(row), database.vendor) for row in cursor.fetchall()]

    def _instance_from(self, row: list[Any], vendor: str) -> M:
        for index, convert in self._converters[vendor].items():
            if row[index] is not None:
                row[index] = convert(row[index])
        instance = self._model.from_db(DEFAULT_DB_ALIAS, self._attnames, row[: len(self._attnames)])
        parent: Model = instance
        for name, model, attnames, columns in self._joins:
            setattr(parent, name, child := model.from_db(DEFAULT_DB_ALIAS, attnames, row[columns]))
            parent = child
        return instance


@cache
def _field_at(model: type[Model], path: str) -> Any:
    name, _, rest = path.partition("__")
    field: Any = model._meta.pk if name == "pk" else model._meta.get_field(name)
    return _field_at(field.related_model, rest) if rest else field


def _column(field: "Field[Any, Any]") -> str:
    return f'"{field.model._meta.db_table}"."{field.column}"'


def _converter(field: Any, vendor: str) -> Callable[[Any], Any] | None:
    """Return the function that turns the driver's value into the field's, or `None` if they are the same."""
    if field.is_relation:
        return _converter(field.target_field, vendor)
    if hasattr(field, "from_db_value"):
        return partial(field.from_db_value, expression=None, connection=connection)
    if vendor != "sqlite" or isinstance(field, models.CharField | models.TextField | models.IntegerField):
        return None
    if isinstance(field, models.DateTimeField):
        return lambda value: value.replace(tzinfo=UTC)
    return field.to_python  # type: ignore[no-any-return]


class Compiled(Generic[M]):
    """Offers the methods of `Select` for any queryset, at the ORM's usual speed."""

    def __init__(self, rows: QuerySet[M]) -> None:
        self._rows = rows

    def one(self, **equal: object) -> M | None:
        return next(iter(self.all(**equal)), None)

    def all(self, **equal: object) -> list[M]:
        return list(self._rows.filter(**equal))

    def between(self, start: int, stop: int, **equal: object) -> list[M]:
        return list(self._rows.filter(**equal)[start:stop])
