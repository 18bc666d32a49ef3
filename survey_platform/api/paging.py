from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from survey_platform.api.serializers import Input, Output

T = TypeVar("T")


@dataclass(frozen=True)
class Page(Generic[T]):
    items: list[T]
    number: int
    size: int
    total: int

    @property
    def count(self) -> int:
        return -(-self.total // self.size)


def paginate(rows: QuerySet[Any, T], *, page: int, size: int) -> Page[T]:
    """Return one page of `rows`. A page past the end is empty."""
    total, start = rows.count(), (page - 1) * size
    return Page(list(rows[start : start + size]) if start < total else [], page, size, total)


class PageSize(serializers.IntegerField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(source="size", min_value=1, max_value=settings.MAX_PAGE_SIZE, **kwargs)


class PageQuery(Input):
    page = serializers.IntegerField(min_value=1, default=1)
    limit = PageSize(default=20)


class Pagination(Output):
    page = serializers.IntegerField(source="number")
    limit = serializers.IntegerField(source="size")
    total = serializers.IntegerField()
    totalPages = serializers.IntegerField(source="count")
