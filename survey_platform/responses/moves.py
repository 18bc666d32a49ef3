"""The moves that a respondent can make on a screen, and the errors that refuse them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext_lazy as _

from survey_platform.foundations.refusals import Conflict, Refusal
from survey_platform.questionnaires.walk import Screen

# The raw values of a page's HTML inputs, by input name. They may not be valid answers yet.
Entries = Mapping[str, list[str]]


def entry_name(item_name: str, part: object = "a") -> str:
    """Return the name of an item's HTML input. `part` tells apart several inputs of one item, such as matrix rows."""
    return f"{part}/{item_name}"


def item_name_of(entry: str) -> str:
    return entry.partition("/")[2]


class Action(StrEnum):
    CONTINUE = "continue"
    GO_BACK = "go_back"
    SEE_OTHER_OPTIONS = "see_other_options"
    CANCEL = "cancel_visit"


class UnsavedChoice(StrEnum):
    APPLY = "apply_unsaved"
    DISCARD = "discard_unsaved"


@dataclass(frozen=True, eq=False)
class Unsaved:
    """Text typed for one item on an out-of-date page. It is not an answer, but the respondent can restore it."""

    name: str
    label: str
    text: str
    # This is empty if the draft has no question that could take the entries.
    entries: Entries


@dataclass(frozen=True)
class Move:
    """One request from a respondent, such as Continue or Back. If `action` is `None`, it only saves `entries`."""

    action: str | None
    # This is called with the current screen after the response is locked, so a repeated request gets the next screen.
    read_answers: Callable[[Screen], dict[str, Any]] = lambda screen: {}
    language: str = ""
    # The screen and revision that the respondent saw. If given and out of date, the move is refused.
    state_name: str | None = None
    revision: int | None = None
    # Identifies one load of a page. Earlier saves by the same writer do not count as a conflict.
    writer: str = ""
    entries: Entries = field(default_factory=dict)
    # Increases with each request from a writer, so that a delayed request cannot undo a later one.
    serial: int = 0
    # How many screens came before the one that was shown. The browser's Back button shows an earlier one.
    step: int | None = None
    typing: str = ""
    zone: str = ""
    # This is false if the pressed button did not say that it submits the response.
    may_finish: bool = True
    unsaved_choice: UnsavedChoice | None = None
    # If this is not empty, the move only stores these texts with the draft, and changes no answer.
    unsaved: tuple[Unsaved, ...] = ()


class ActionNotAvailable(Refusal):
    status = 422
    code = "ACTION_NOT_AVAILABLE"
    message = _("This action is not available now.")


class StaleState(Refusal):
    status = 422
    code = "STALE_STATE"
    message = _("The visit has moved on to another screen. Load it again.")


class RevisionConflict(Conflict):
    code = "REVISION_CONFLICT"
    message = _(
        "Another tab or device has changed these answers. Reload to see them, or continue here to replace them."
    )


class TooMuchUnsaved(Conflict):
    message = _("This page is out of date, and there is no room to keep its text. Copy the text, and then reload.")


class WouldFinish(Exception):
    """The move would submit the response, and the respondent has not been told so."""
