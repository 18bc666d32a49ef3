"""Handles a posted screen. What was typed on it becomes answers, or else is offered back."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from django.http import HttpResponse
from django.utils.translation import gettext as _

from survey_platform.answering.posted import PageAction
from survey_platform.answering.replies import Notice
from survey_platform.answering.sitting import Sitting
from survey_platform.answering.unsaved import unsaved_in
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import NotSignedIn, Refusal
from survey_platform.questionnaires.walk import Unanswered
from survey_platform.responses.moves import (
    Action,
    ActionNotAvailable,
    Move,
    Overtaken,
    StaleState,
    Unsaved,
    WouldFinish,
)

if TYPE_CHECKING:
    from survey_platform.answering.view import QuestionnairePage


@dataclass
class Answering:
    page: "QuestionnairePage"

    def __post_init__(self) -> None:
        self.posted, self.replies = self.page.posted, self.page.replies

    def reply(self, sitting: Sitting) -> HttpResponse:
        if sitting.result:
            return self._after_the_end(sitting)
        if sitting.is_expired or self._has_other_questions(sitting):
            return self._carry_over(sitting)
        move = self.posted.move(sitting.place, self._language_choice(sitting))
        if sitting.handle is None and self.posted.action == PageAction.REDRAW:
            return self._draw_unsent(sitting, move)
        try:
            sitting = sitting if sitting.handle else self.page.started()
            return self._carry_over(sitting) if self._has_other_questions(sitting) else self._play(sitting, move)
        except NotSignedIn:
            raise
        except Refusal as refusal:
            return self._refused(self._reloaded(sitting), move, refusal)

    def _play(self, sitting: Sitting, move: Move) -> HttpResponse:
        if move.action == Action.CANCEL and not self.page.look.can_cancel:
            raise ActionNotAvailable
        try:
            if move.action == Action.CONTINUE and self.page.look.is_once_per_browser:
                self.page.check_can_go_on(sitting)
            self.page.play(sitting.handle, move)
        except Unanswered as failure:
            return self.replies.screen(
                self._saved(sitting, move), key=self.posted.key, typed=move.entries, faults=failure.faults
            )
        except WouldFinish:
            return self.replies.last_step(self._saved(sitting, move), move.entries)
        except Refusal:
            # Whatever is wrong, what was typed is kept, unless that is itself what cannot be done.
            with suppress(Refusal):
                self._saved(sitting, move)
            raise
        unsaved, sitting = sitting.place.unsaved, self._reloaded(sitting)
        if sitting.result:
            return self.replies.end(sitting, unsaved) if unsaved else self.replies.onward(sitting)
        if self.posted.action in (PageAction.AUTOSAVE, PageAction.LATER):
            self.page.check_can_go_on(sitting)
            return self.replies.saved(sitting) if self.posted.is_autosave else self.replies.later(sitting)
        return self.replies.onward(sitting, Notice.RESTORED if self.posted.action == PageAction.RECOVER else None)

    def _refused(self, sitting: Sitting, move: Move, refusal: Refusal) -> HttpResponse:
        if sitting.result:
            return self._after_the_end(sitting)
        is_overtaken = isinstance(refusal, Overtaken)
        replaces = {"replaces": sitting.place.revision} if is_overtaken else {}
        if isinstance(refusal, StaleState) or (is_overtaken and self.posted.action == PageAction.RECOVER):
            return self._set_aside(sitting)
        if self.posted.is_autosave:
            return self.replies.not_saved(refusal, **replaces)
        if self.posted.text("screen") != self.posted.seen(sitting.place).state_name:
            raise refusal
        return self._draw_unsent(sitting, move, notice=refusal.message, **replaces)

    def _set_aside(self, sitting: Sitting) -> HttpResponse:
        if self.posted.is_autosave:
            message = _("Another tab or device has moved on, so this is not saved. Continue, and it is offered back.")
            return self.replies.not_saved(StaleState(message))
        if unsaved := self._unsaved(sitting):
            self.page.play(sitting.handle, Move(None, unsaved=tuple(unsaved)))
        return self.replies.onward(sitting, None if self._is_repeat(sitting) else Notice.STALE)

    def _after_the_end(self, sitting: Sitting) -> HttpResponse:
        if self.posted.is_autosave:
            message = _("These answers have already been submitted elsewhere. Changes on this page are not saved.")
            return self.replies.not_saved(ActionNotAvailable(message))
        # A cancelled visit keeps nothing of its last screen, as whoever pressed that button expects.
        unsaved = [] if sitting.is_cancelled and self.posted.action == Action.CANCEL else self._unsaved(sitting)
        if unsaved or not self._is_repeat(sitting):
            return self.replies.end(sitting, unsaved, is_too_late=self.posted.action != PageAction.RECOVER)
        return self.replies.onward(sitting)

    def _carry_over(self, sitting: Sitting) -> HttpResponse:
        """Put what was typed into a sitting whose questions are not those of the page, and show its screen."""
        if self.posted.is_autosave:
            message = _("This page is out of date, so this is not saved. Continue, and what you typed is kept.")
            return self.replies.not_saved(StaleState(message))
        notice = Notice.EXPIRED if sitting.is_expired else Notice.CHANGED
        if sitting.is_expired or sitting.handle is None:
            sitting = self.page.started(after=sitting.handle)
        unsaved = self._unsaved(sitting)
        if sitting.place.revision == 0 and not sitting.result:
            entries = {name: texts for typed in unsaved for name, texts in typed.entries.items()}
            move = self.posted.move(sitting.place, self._language_choice(sitting), entries)
            self.page.play(sitting.handle, replace(move, action=None, state_name=None, revision=0, unsaved_choice=None))
            on_screen = [item.name for item in screen.inputs] if (screen := sitting.place.walk.screen) else []
            unsaved = [typed for typed in unsaved if not (typed.entries and typed.name in on_screen)]
        if sitting.result:
            return self._after_the_end(sitting)
        if unsaved:
            self.page.play(sitting.handle, Move(None, unsaved=tuple(unsaved)))
        return self.replies.onward(sitting, notice)

    def _has_other_questions(self, sitting: Sitting) -> bool:
        """Whether the page showed another version, in which the sitting's screen is different."""
        screen, shown = sitting.place.walk.screen, self.page.shown_definition
        if screen is None or self.posted.version in (None, sitting.version):
            return False
        is_same_page = shown is not None and repr(screen.page) in map(repr, shown.pages)
        return not is_same_page or self.posted.text("screen") != sitting.place.state_name

    def _is_repeat(self, sitting: Sitting) -> bool:
        """A double click, a retry or a recovered copy needs no explaining if it brings nothing new."""
        return sitting.place.writer == self.posted.writer or self.posted.action == PageAction.RECOVER

    def _draw_unsent(self, sitting: Sitting, move: Move, **context: object) -> HttpResponse:
        """The page keeps the revision that it knew, so that it replaces nothing unasked."""
        seen = replace(sitting, place=self.posted.seen(sitting.place))
        known = {"revision": self.posted.text("revision") or 0, "is_unsent": any(map(any, move.entries.values()))}
        return self.replies.screen(seen, key=self.posted.key, typed=move.entries, faults=None, **known, **context)

    def _saved(self, sitting: Sitting, move: Move) -> Sitting:
        self.page.play(sitting.handle, replace(move, action=None))
        return self._reloaded(sitting)

    def _reloaded(self, sitting: Sitting) -> Sitting:
        return (sitting.handle and self.page.find(sitting.handle)) or sitting

    def _unsaved(self, sitting: Sitting) -> list[Unsaved]:
        return unsaved_in(self.posted, self.page.shown_definition, self._language_choice(sitting), sitting)

    def _language_choice(self, sitting: Sitting) -> LanguageChoice:
        return self.replies.language_choice(sitting.place.walk.definition)
