import json
from dataclasses import asdict, dataclass, field

from django.conf import settings
from django.db.models import Q

from survey_platform.texts import digest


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

    @property
    def digest(self) -> str:
        return digest(json.dumps(asdict(self)))

    @property
    def condition(self) -> Q:
        wanted = {
            "collector": self.collector,
            "version": self.version,
            "language": self.language,
            "at__gte": self.start,
            "at__lte": self.end,
            "answers__contains": self.answer and f" {self.answer} ",
        }
        return Q(**{lookup: value for lookup, value in wanted.items() if value is not None})
