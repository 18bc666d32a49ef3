"""What an app adds to the site.

Each app's `contributions.py` has one `Contributions` object, and `settings.CONTRIBUTIONS` lists them. The package that
uses a part defines its type, and finds it with `foundations.contributions.contributed(Type)`.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from survey_platform.access.roles import Grant, ManagerPermission
from survey_platform.admin.queues import Queue
from survey_platform.api.contracts import Contract
from survey_platform.contributions.demos import Demo
from survey_platform.outbox.events import Event
from survey_platform.privacy.holdings import PersonalData
from survey_platform.privacy.retention import RetentionHold
from survey_platform.responses.kinds import ResponseKind
from survey_platform.tables.kinds import Export, Import


@dataclass(frozen=True)
class Recount:
    """A check of a stored counter, run by `manage.py verify`. `differences` yields a line for each mismatch."""

    name: str
    differences: Callable[[], Iterable[str]]


@dataclass(frozen=True)
class PublicList:
    """A list of links on the start page. Each row has a name and `get_absolute_url`."""

    label: Any
    rows: Callable[[], QuerySet[Any]]


@dataclass(frozen=True, kw_only=True)
class Contributions:
    """Everything that one app adds to the shared parts of the site."""

    permissions: tuple[Grant, ...]
    manager_permission: ManagerPermission
    personal_data: PersonalData
    api_contract: Contract | None = None
    exports: tuple[Export, ...] = ()
    imports: tuple[Import, ...] = ()
    webhook_events: tuple[Event, ...] = ()
    response_kind: ResponseKind | None = None
    retention_holds: tuple[RetentionHold, ...] = ()
    dashboard_queues: tuple[Queue, ...] = ()
    public_list: PublicList | None = None
    recounts: tuple[Recount, ...] = ()
    demo: Demo | None = None

    def __iter__(self) -> Iterator[object]:
        """Yield every part, for `contributed` to pick from by type."""
        for value in vars(self).values():
            yield from value if isinstance(value, tuple) else [value]
