from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from survey_platform.accounts.models import User
from survey_platform.admin.links import changelist_url


@dataclass(frozen=True)
class Queue:
    """A kind of work that waits for a user, such as failed mail. The admin's dashboard shows its count."""

    label: str
    permission: str
    rows: Callable[[User], QuerySet[Any]]
    # Returns the address of the list of those rows. Leave it out if the model's list has a `queue_filter`.
    url: Callable[[], str] | None = None

    def summary(self, user: User, most: int) -> dict[str, Any]:
        rows = self.rows(user)
        url = self.url() if self.url else changelist_url(rows.model, waiting="yes")
        return {"label": self.label, "url": url, "count": rows.order_by()[:most].count()}
