import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace

from django.conf import settings
from django.db.models import Q

from survey_platform.foundations.texts import digest


@dataclass(frozen=True)
class Scope:
    """Which entries a tally counts. The empty one takes them all."""

    collector: int | None = None
    version: int | None = None
    language: str | None = None
    # ISO times.
    start: str | None = None
    end: str | None = None
    # A fact that each response must have.
    answer: str | None = None
    # Two topics. With them, the tally counts only the first, apart for each value of the second.
    compared: str | None = None
    across: str | None = None
    # Where its days begin.
    time_zone: str = field(default_factory=lambda: settings.TIME_ZONE)
    # The versions in which a rating had one scale.
    versions: Sequence[int] | None = None

    def among(self, versions: Sequence[int] | None) -> "Scope":
        """Narrowed to these versions, if any are given."""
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
