import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

from django.conf import settings
from django.db.models import Q

from survey_platform.foundations.texts import digest


@dataclass(frozen=True)
class Scope:
    """The filters that choose which entries a tally counts. The default scope counts them all."""

    collector: int | None = None
    version: int | None = None
    language: str | None = None
    # The first and last time to include, in ISO format.
    start: str | None = None
    end: str | None = None
    # A fact, such as `12=34`, that each response must have.
    answer: str | None = None
    # For a cross-tabulation: the tally counts the topic `compared` separately for each value of the topic `across`.
    compared: str | None = None
    across: str | None = None
    # The time zone in which responses are grouped by day.
    time_zone: str = field(default_factory=lambda: settings.TIME_ZONE)
    # Restricts the tally to these versions, in all of which a rating had the same scale.
    versions: Sequence[int] | None = None

    def limited_to(self, versions: Sequence[int] | None) -> "Scope":
        """Return the scope narrowed to these versions, or unchanged for `None`."""
        if versions is None:
            return self
        return replace(self, versions=tuple(n for n in versions if self.versions is None or n in self.versions))

    @property
    def digest(self) -> str:
        keys = asdict(self)
        if self.versions is None:
            # Tallies are stored under digests that were made without this key.
            del keys["versions"]
        return digest(json.dumps(keys))

    @property
    def condition(self) -> Q:
        wanted = {
            "collector": self.collector,
            "version": self.version,
            "version__in": self.versions,
            "language": self.language,
            "at__gte": self.start,
            "at__lte": self.end,
            "answers__contains": self.answer and f" {self.answer} ",
        }
        return Q(**{lookup: value for lookup, value in wanted.items() if value is not None})
