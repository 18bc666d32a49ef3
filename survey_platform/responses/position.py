"""A respondent's position in a questionnaire, and how each move changes it."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import datetime
from typing import Any

from django.conf import settings

from survey_platform.foundations import languages
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.walk import Apart, Screen, Walk
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import (
    Action,
    ActionNotAvailable,
    Entries,
    Move,
    RevisionConflict,
    StaleState,
    TooMuchUnsaved,
    Unsaved,
    UnsavedChoice,
    WouldFinish,
    item_name_of,
)

_JSON_ATTRIBUTES = ("is_aside", "entries", "revision", "writer", "serial")


@dataclass(frozen=True)
class Position:
    """The state of a draft: the screens visited so far, the text in its inputs, and who saved it last."""

    walk: Walk
    # True while the page's "other options" are shown instead of its questions.
    is_aside: bool = False
    entries: Entries = field(default_factory=dict)
    revision: int = 0
    writer: str = ""
    serial: int = 0
    unsaved: tuple[Unsaved, ...] = ()

    @classmethod
    def load(
        cls, definition: Definition, stored: Mapping[str, Any], circumstances: Circumstances, apart: Apart | None = None
    ) -> "Position":
        circumstances = restore_circumstances(stored, circumstances)
        walk = Walk(definition, circumstances, tuple(stored.get("steps", ())), stored.get("recalled"), apart)
        unsaved = tuple(Unsaved(**keys) for keys in stored.get("unsaved", ()))
        return cls(walk, unsaved=unsaved, **{key: stored[key] for key in _JSON_ATTRIBUTES if key in stored})

    def stored(self, *, ended: bool = False) -> dict[str, Any]:
        """Return the position as JSON. With `ended`, it keeps only what calculations and results need, and no input."""
        circumstances, screen = self.walk.settled().circumstances, self.walk.screen
        stored: dict[str, Any] = {"seed": circumstances.seed, "kept": circumstances.kept}
        stored |= {key: text for key, text in {"zone": circumstances.zone, "writer": self.writer}.items() if text}
        if not ended:
            stored |= {"steps": list(self.walk.steps), "recalled": self.walk.recalled}
            stored["unsaved"] = list(map(asdict, self.unsaved))
            stored |= {key: getattr(self, key) for key in _JSON_ATTRIBUTES}
        elif screen:
            stored["left"] = {"page": screen.page.name, "questions": [item.name for item in screen.inputs]}
        return stored

    @property
    def state_name(self) -> str:
        return f"{self.walk.screen_name}:other_options" if self.is_aside else self.walk.screen_name

    @property
    def step(self) -> int:
        """How many screens came before this one."""
        return len(self.walk.steps)

    @property
    def actions(self) -> list[Action]:
        """The actions available on this screen. The same list is shown to the respondent and used to check a move."""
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

    def answers_so_far(self) -> dict[str, Any]:
        """Return the valid, relevant answers. In a draft, those on the current and later screens are included."""
        walk = self.walk
        flow = Flow(walk.definition, walk.latest_answers, walk.circumstances) if walk.screen else walk.flow
        return {item.name: value for item in walk.definition.inputs if (value := flow.value_of(item)) is not None}

    def back_to(self, step: int) -> "Position":
        """Return the position at an earlier step, or the nearest one if a page does not allow going back."""
        walk = self.walk
        while len(walk.steps) > step and walk.can_go_back:
            walk = walk.back(walk.circumstances)
        return self if walk is self.walk else replace(self, walk=walk, is_aside=False)

    def seen_at(self, step: int | None, revision: int | None) -> "Position":
        """Return the position that a posted page showed. A page with the current revision may show an earlier step."""
        return self.back_to(step) if step is not None and revision == self.revision else self

    def with_answers(self, answers: Mapping[str, object], revision: int) -> "Position":
        """Return the position after an API client has replaced all the answers: the first screen with a change."""
        before, walk = self.answers_so_far(), self.walk
        changed = {
            name: None if isinstance(answers.get(name), BadValue) else answers.get(name)
            for name in before.keys() | answers.keys()
            if answers.get(name) != before.get(name)
        }
        while any(changed.keys() & step["answers"] for step in walk.steps):
            walk = walk.back(walk.circumstances)
        return Position(
            replace(walk, recalled={**(walk.recalled or {}), **changed}),
            entries=self._entries_except(changed),
            revision=revision,
            unsaved=self.unsaved,
        )

    def after(self, move: Move, now: datetime) -> "Position":
        """Return the position after a move. Cancelling is left to the caller.

        Raises a refusal, `WouldFinish`, or `Unanswered` with messages in the move's language.
        """
        if move.unsaved:
            return self._with_unsaved(move.unsaved)
        seen = self.seen_at(move.step, move.revision)
        if move.state_name not in (None, seen.state_name):
            raise StaleState
        if move.revision not in (None, self.revision) and (move.writer != self.writer or move.serial < self.serial):
            raise RevisionConflict
        screen = seen.walk.screen
        if screen is None or move.action not in (None, *seen.actions):
            raise ActionNotAvailable
        moved = seen._apply_action(screen, move, seen._circumstances_of(move, now))
        if moved.walk.screen is None and not move.may_finish:
            raise WouldFinish
        unsaved = tuple(unsaved for unsaved in moved.unsaved if not moved._is_in_inputs(unsaved))
        return replace(moved, revision=self.revision + 1, writer=move.writer, serial=move.serial, unsaved=unsaved)

    def applicable_unsaved(self) -> dict[Unsaved, int]:
        """Map each unsaved text that fits this screen, or one that the respondent may go back to, to its step."""
        if not self.unsaved or self.walk.screen is None:
            return {}
        steps = {item.name: self.step for item in self.walk.screen.inputs}
        for step in range(self.back_to(0).step, self.step):
            steps |= dict.fromkeys(self.walk.steps[step]["answers"], step)
        return {unsaved: steps[unsaved.name] for unsaved in self.unsaved if unsaved.entries and unsaved.name in steps}

    def _circumstances_of(self, move: Move, now: datetime) -> Circumstances:
        before = self.walk.circumstances
        language = languages.best_match([move.language], self.walk.definition.languages) or before.language
        return replace(before, now=now, language=language, typing=move.typing, zone=move.zone or before.zone)

    def _apply_action(self, screen: Screen, move: Move, circumstances: Circumstances) -> "Position":
        if move.action == Action.CONTINUE:
            walk = self.walk.forward(screen, move.read_answers(screen), circumstances, move.language)
            return replace(self, walk=walk, entries=self._entries_except({item.name for item in screen.inputs}))

        # The time in `now` is frozen until the screen is left, so that a save does not change what the screen shows.
        walk = replace(self.walk, circumstances=replace(circumstances, now=self.walk.circumstances.now))
        saved = replace(self, walk=walk)._with_entries(move.entries)
        if typed := {item_name_of(key) for key in move.entries}:
            answers = {name: answer for name, answer in move.read_answers(screen).items() if name in typed}
            saved = replace(saved, walk=walk.recalling(answers))
        if move.action == Action.GO_BACK and not self.is_aside:
            return replace(saved, walk=saved.walk.back(circumstances))
        if move.action in (Action.GO_BACK, Action.SEE_OTHER_OPTIONS):
            return replace(saved, is_aside=not self.is_aside)
        if move.unsaved_choice is UnsavedChoice.APPLY:
            return saved._with_unsaved_applied()
        return replace(saved, unsaved=()) if move.unsaved_choice is UnsavedChoice.DISCARD else saved

    def _entries_except(self, item_names: Container[str]) -> Entries:
        return {key: texts for key, texts in self.entries.items() if item_name_of(key) not in item_names}

    def _with_entries(self, entries: Entries) -> "Position":
        return replace(self, entries={**self._entries_except(set(map(item_name_of, entries))), **entries})

    def _with_unsaved(self, added: tuple[Unsaved, ...]) -> "Position":
        """Add unsaved texts without raising the revision, so that the tab that is further ahead gets no conflict."""
        by_text = {(unsaved.name, unsaved.text): unsaved for unsaved in (*self.unsaved, *added)}
        if sum(len(repr(unsaved)) for unsaved in by_text.values()) > 2 * settings.MAX_JSON_BYTES:
            raise TooMuchUnsaved
        return replace(self, unsaved=tuple(by_text.values()))

    def _with_unsaved_applied(self) -> "Position":
        """Put the unsaved texts into their inputs. If a question has several, the older ones remain on offer."""
        steps = self.applicable_unsaved()
        applied = {unsaved.name: unsaved for unsaved in steps}.values()
        position = replace(self.back_to(min(steps.values(), default=self.step)), is_aside=False)
        for unsaved in applied:
            position = position._with_entries(unsaved.entries)
        return replace(position, unsaved=tuple(unsaved for unsaved in self.unsaved if unsaved not in applied))

    def _is_in_inputs(self, unsaved: Unsaved) -> bool:
        inputs = self.walk.screen.inputs if self.walk.screen else []
        is_entered = bool(unsaved.entries) and unsaved.entries.items() <= self.entries.items()
        return is_entered and any(item.name == unsaved.name for item in inputs)


@dataclass(frozen=True)
class LastScreen:
    """The page and question names of the screen on which a respondent left. Both are empty after the last screen."""

    page: str
    questions: Sequence[str]

    @classmethod
    def of(cls, screen: Screen | None) -> "LastScreen":
        return cls(screen.page.name, [item.name for item in screen.inputs]) if screen else cls("", [])


def restore_circumstances(stored: Mapping[str, Any], defaults: Circumstances) -> Circumstances:
    return replace(defaults, **{key: stored[key] for key in ("seed", "kept", "zone") if key in stored})
