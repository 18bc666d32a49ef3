from dataclasses import dataclass
from typing import Any

from survey_platform.questionnaires.definition import Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.responses.position import Position


@dataclass(frozen=True)
class Sitting:
    """One person's go at a questionnaire. `handle` is whatever its app finds it by, and `None` until it is stored."""

    handle: Any
    place: Position
    # Once it has ended: the flow of its result, and the ending reached.
    result: Flow | None = None
    ending: Page | None = None
    is_cancelled: bool = False
    # It can no longer be continued, or is no longer stored.
    is_expired: bool = False
    # Its version of the questionnaire, as its app names versions.
    version: str = ""
