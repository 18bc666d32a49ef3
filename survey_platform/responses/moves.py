"""What a respondent can ask for on a screen, and the reasons for which it can be refused."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext_lazy as _

from survey_platform.foundations.refusals import Conflict, Refusal
from survey_platform.questionnaires.walk import Screen

# What is in a page's inputs, by their names, whether or not it makes an answer yet.
Entries = Mapping[str, list[str]]


def entry_name(item_name: str, part: object = "a") -> str:
    return f"{part}/{item_name}"


def item_of(entry: str) -> str:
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
    """What was typed for one item on a page that was out of date. It is offered back, and is not an answer."""

    name: str
    label: str
    text: str
    # Empty if the draft has no question that would take them.
    entries: Entries


@dataclass(frozen=True)
class Move:
    """An action, or with none only the saving of `entries`."""

    action: str | None
    # Given the screen once its row is locked, so that a repeated request meets the next one.
    read_answers: Callable[[Screen], dict[str, Any]] = lambda screen: {}
    language: str = ""
    # What the respondent was looking at. Where given, the move is refused if that is out of date.
    state_name: str | None = None
    revision: int | None = None
    # Names one load of a page, whose own earlier saves are no conflict.
    writer: str = ""
    entries: Entries = field(default_factory=dict)
    # Rises with each of a writer's requests, so that one which was held up cannot undo a later one.
    serial: int = 0
    # How many screens came before the one that was shown. The browser's Back button shows an earlier one.
    step: int | None = None
    typing: str = ""
    zone: str = ""
    # False when the button did not say that it submits.
    may_finish: bool = True
    unsaved_choice: UnsavedChoice | None = None
    # A move that has any of these only adds them to the draft, and changes no answer.
    unsaved: tuple[Unsaved, ...] = ()


class ActionNotAvailable(Refusal):
    status = 422
    code = "ACTION_NOT_AVAILABLE"
    message = _("This action is not available now.")


class StaleState(Refusal):
    status = 422
    code = "STALE_STATE"
    message = _("The visit has moved on to another screen. Load it again.")


class Overtaken(Conflict):
    code = "REVISION_CONFLICT"
    message = _(
        "Another tab or device has changed these answers. Reload to see them, or continue here to replace them."
    )


class TooMuchUnsaved(Conflict):
    message = _("This page is out of date, and there is no room to keep its text. Copy the text, and then reload.")


class WouldFinish(Exception):
    """The move would submit the response, and the respondent has not been told so."""
