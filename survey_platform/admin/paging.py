from functools import cached_property
from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

_PAGES_AHEAD = 20


def page_number(request: HttpRequest) -> int:
    page = request.GET.get("p", "")
    return int(page) if page.isdecimal() and len(page) < 9 else 1


class LimitedCountPaginator(Paginator[Any]):
    """Counts rows only to a few pages past the current one, so that a huge list opens as fast as a short one."""

    def __init__(self, rows: QuerySet[Any], per_page: int, *, page: int) -> None:
        super().__init__(rows, per_page)
        self.rows = rows
        self.count_limit = (page + _PAGES_AHEAD) * per_page

    @cached_property
    def count(self) -> int:
        return self.rows.order_by().values("pk")[: self.count_limit].count()

    @property
    def has_more(self) -> bool:
        return self.count == self.count_limit
