"""Where a respondent is in a questionnaire, and the moves that they can make from there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import StrEnum
from typing import Any

from django.utils.translation import gettext_lazy as _

from survey_platform.api.refusals import Conflict, Refusal
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.walk import Apart, Screen, Walk

# What is in a page's inputs, by their names, whether or not it makes an answer yet.
Entries = Mapping[str, list[str]]


class Action(StrEnum):
    CONTINUE = "continue"
    GO_BACK = "go_back"
    SEE_OTHER_OPTIONS = "see_other_options"
    CANCEL = "cancel_visit"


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


@dataclass(frozen=True)
class Place:
    walk: Walk
    is_aside: bool = False
    entries: Entries = field(default_factory=dict)
    revision: int = 0
    writer: str = ""

    @classmethod
    def load(
        cls, definition: Definition, stored: Mapping[str, Any], circumstances: Circumstances, apart: Apart | None = None
    ) -> "Place":
        circumstances = circumstances_in(stored, circumstances)
        walk = Walk(definition, circumstances, tuple(stored.get("steps", ())), stored.get("recalled"), apart)
        return cls(walk, **{key: stored[key] for key in ("is_aside", "entries", "revision", "writer") if key in stored})

    def stored(self, *, ended: bool = False) -> dict[str, Any]:
        """As JSON. Once it has `ended`, only what its calculations need: nothing from a branch that was left."""
        chance = {"seed": self.walk.circumstances.seed, "kept": self.walk.settled().circumstances.kept}
        if ended:
            return chance
        way = {"steps": list(self.walk.steps), "recalled": self.walk.recalled, "is_aside": self.is_aside}
        return chance | way | {"entries": self.entries, "revision": self.revision, "writer": self.writer}

    @property
    def state_name(self) -> str:
        return f"{self.walk.screen_name}:other_options" if self.is_aside else self.walk.screen_name

    @property
    def actions(self) -> list[Action]:
        """What is listed and what is accepted both come from here."""
        if self.walk.screen is None:
            return []
        page = self.walk.screen.page
        offered = {
            Action.CONTINUE: not self.is_aside,
            Action.GO_BACK: self.is_aside or self.walk.can_go_back,
            Action.SEE_OTHER_OPTIONS: page.other_options is not None and not self.is_aside,
            Action.CANCEL: page.can_cancel,
        }
        return [action for action, is_offered in offered.items() if is_offered]

    def answers_so_far(self, move: Move) -> dict[str, Any]:
        """The valid, relevant answers after a move. After a save, those on the screen count too."""
        walk = self.walk
        on_screen = move.read_answers(walk.screen) if move.action is None and walk.screen and move.entries else {}
        flow = Flow(walk.definition, walk.answers | on_screen, walk.circumstances)
        return {item.name: value for item in walk.definition.inputs if (value := flow.value_of(item)) is not None}

    def after(self, move: Move, now: datetime) -> "Place":
        """Raises a refusal, or `Unanswered` in the move's language. Cancelling is left to the caller."""
        if move.state_name not in (None, self.state_name):
            raise StaleState
        if move.revision not in (None, self.revision) and move.writer != self.writer:
            raise Overtaken
        screen = self.walk.screen
        if screen is None or move.action not in (None, *self.actions):
            raise ActionNotAvailable

        saved = replace(self, entries={**self.entries, **move.entries}, revision=self.revision + 1, writer=move.writer)
        later = replace(self.walk.circumstances, now=now)
        if move.action == Action.CONTINUE:
            walk = self.walk.forward(screen, move.read_answers(screen), later, move.language)
            answered = {item.name for item in screen.inputs}
            return replace(
                saved,
                walk=walk,
                entries={key: each for key, each in self.entries.items() if item_of(key) not in answered},
            )
        if move.action == Action.GO_BACK and not self.is_aside:
            return replace(saved, walk=self.walk.back(later))
        return (
            replace(saved, is_aside=not self.is_aside)
            if move.action in (Action.GO_BACK, Action.SEE_OTHER_OPTIONS)
            else saved
        )


def circumstances_in(stored: Mapping[str, Any], otherwise: Circumstances) -> Circumstances:
    return replace(otherwise, **{key: stored[key] for key in ("seed", "kept") if key in stored})


def entry_name(item_name: str, part: object = "a") -> str:
    return f"{part}/{item_name}"


def item_of(entry: str) -> str:
    return entry.partition("/")[2]
