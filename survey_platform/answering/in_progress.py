from dataclasses import dataclass
from typing import Any

from survey_platform.questionnaires.definition import Page
from survey_platform.questionnaires.flow import Flow
from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.models import Outcome
from survey_platform.responses.position import Position


@dataclass(frozen=True)
class ResponseInProgress:
    """A response as its page needs it. `handle` is the key by which its app finds it, or `None` until it is stored."""

    handle: Any
    position: Position
    # These are set once the response has ended: the flow with its final answers, and the ending that it reached.
    result: Flow | None = None
    ending: Page | None = None
    is_cancelled: bool = False
    # True if the response can no longer be continued, or is no longer stored.
    is_expired: bool = False
    # The key of its version of the questionnaire.
    version: str = ""

    @classmethod
    def of(cls, kind: ResponseKind, handle: Any, response: Any, *, is_expired: bool = False) -> "ResponseInProgress":
        position, version = kind.position_of(response), kind.version_key(response)
        if not kind.has_ended(response):
            return cls(handle, position, is_expired=is_expired, version=version)
        flow, is_cancelled = kind.flow_of(response), kind.outcome_of(response) is Outcome.ABANDONED
        return cls(handle, position, flow, kind.ending_of(response, flow), is_cancelled, version=version)
