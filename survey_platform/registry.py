"""What the apps offer to the site. Each adds to these lists in its `wiring.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.models import QuerySet
    from prometheus_client import Metric

    from survey_platform.accounts.models import User
    from survey_platform.demo import Stage
    from survey_platform.outbox.events import Event
    from survey_platform.privacy.holdings import Holding, Someone
    from survey_platform.privacy.retention import Retention
    from survey_platform.results.sources import Source
    from survey_platform.tables.kinds import Export, Import


@dataclass(frozen=True)
class Recount:
    """A stored figure that `manage.py verify` counts again. `differences` describes each one it finds."""

    name: str
    differences: Callable[[], Iterable[str]]


@dataclass(frozen=True)
class Demo:
    """Example data. `add` makes it and gives lines to print, where `{url}`, `{password}` and `{mail}` are filled in."""

    name: str
    add: Callable[["Stage"], list[str]]


@dataclass(frozen=True)
class Queue:
    """Work that waits for a user, on the admin's first page. `url` leads to the same rows."""

    label: str
    permission: str
    rows: Callable[["User"], "QuerySet[Any]"]
    url: Callable[[], str]


@dataclass(frozen=True)
class Shelf:
    """What is public, for the start page. Each row has a name and `get_absolute_url`."""

    label: Any
    rows: Callable[[], "QuerySet[Any]"]


@dataclass(frozen=True)
class Home:
    """An app's kind of questionnaire, for commands.

    `publish` takes `actor`, `title`, `definition` and `slug`, and gives the link to answer at. `find` takes an id or
    a slug, and gives a row with a `title`, a `creator` and a `version`, or `None`.
    """

    publish: Callable[..., str]
    find: Callable[[str], Any]


homes: dict[str, Home] = {}
shelves: list[Shelf] = []
queues: list[Queue] = []
gauges: list[Callable[[], Iterable["Metric"]]] = []
recounts: list[Recount] = []
demos: list[Demo] = []
# What a webhook can subscribe to.
events: list["Event"] = []
# Whatever has results, by the label of its model.
sources: dict[str, "Source"] = {}
exports: dict[str, "Export"] = {}
imports: dict[str, "Import"] = {}

holders: list[Callable[["Someone"], Iterable["Holding"]]] = []
retentions: list["Retention"] = []
# For each of `sources`, the keys of the responses that retention must leave for now.
holds: dict[str, list[Callable[[], "QuerySet[Any, Any]"]]] = {}
# Each forgets the IP addresses that were stored before a time.
address_keepers: list[Callable[[datetime], None]] = []

# For each app, the permission of those who run it: it opens the app's whole audit trail, mail and events.
overseers: dict[str, str] = {}
