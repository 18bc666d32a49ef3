"""What the apps offer to the site. Each adds to these lists in its `wiring.py`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from survey_platform.demo import Stage


@dataclass(frozen=True)
class Recount:
    """A stored figure that `manage.py verify` counts again. `differences` describes each one it finds."""

    name: str
    differences: Callable[[], Iterable[str]]


@dataclass(frozen=True)
class Demo:
    """Example data. `add` makes it and returns the lines to print, with `{url}` for the site's address."""

    name: str
    add: Callable[["Stage"], list[str]]


recounts: list[Recount] = []
demos: list[Demo] = []

# For each app, the permission that opens its whole audit trail.
trail_permissions: dict[str, str] = {}
