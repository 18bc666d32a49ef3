"""Handles the POST of a screen. Its input is stored as answers, or is kept so that the respondent can restore it."""

from contextlib import suppress
from dataclasses import replace

from django.http import HttpResponse
from django.utils.translation import gettext as _

from survey_platform.answering.finding import ResponseFinder
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.posted import PageAction
from survey_platform.answering.replies import Notice, Replies, choose_language
from survey_platform.answering.unsaved import unsaved_in
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import NotSignedIn, Refusal
from survey_platform.questionnaires.walk import Unanswered
from survey_platform.responses.moves import (
    Action,
    ActionNotAvailable,
    Move,
    RevisionConflict,
    StaleState,
    Unsaved,
    WouldFinish,
)


class ScreenSubmission:
    def __init__(self, finder: ResponseFinder, replies: Replies) -> None:
        self.finder, self.replies, self.posted = finder, replies, finder.posted

    def handle(self, draft: ResponseInProgress) -> HttpResponse:
        if draft.result:
            return self._reply_after_end(draft)
        if draft.is_expired or self._has_other_questions(draft):
            return self._carry_over(draft)
        move = self.posted.move(draft.position, self._language_choice(draft))
        if draft.handle is None and self.posted.action == PageAction.REDRAW:
            return self._render_without_saving(draft, move)
        try:
            draft = draft if draft.handle else self.finder.start()
            return self._carry_over(draft) if self._has_other_questions(draft) else self._move_and_reply(draft, move)
        except NotSignedIn:
            raise
        except Refusal as refusal:
            return self._reply_to_refusal(self._reload(draft), move, refusal)

    def _move_and_reply(self, draft: ResponseInProgress, move: Move) -> HttpResponse:
        if move.action == Action.CANCEL and not self.finder.theme.can_cancel:
            raise ActionNotAvailable
        try:
            if move.action == Action.CONTINUE:
                self.finder.check_can_continue()
            self._apply_move(draft, move)
        except Unanswered as failure:
            return self.replies.screen(
                self._save_entries(draft, move), key=self.posted.key, typed=move.entries, faults=failure.faults
            )
        except WouldFinish:
            return self.replies.last_step(self._save_entries(draft, move), move.entries)
        except Refusal:
            # The input is saved whatever the refusal was, unless saving is refused too.
            with suppress(Refusal):
                self._save_entries(draft, move)
            raise
        unsaved, draft = draft.position.unsaved, self._reload(draft)
        if draft.result:
            return self.replies.end(draft, unsaved) if unsaved else self.replies.redirect(draft)
        if self.posted.action in (PageAction.AUTOSAVE, PageAction.LATER):
            self.finder.check_can_continue()
            return self.replies.saved(draft) if self.posted.is_autosave else self.replies.later(draft)
        return self.replies.redirect(draft, Notice.RESTORED if self.posted.action == PageAction.RECOVER else None)

    def _reply_to_refusal(self, draft: ResponseInProgress, move: Move, refusal: Refusal) -> HttpResponse:
        if draft.result:
            return self._reply_after_end(draft)
        is_conflict = isinstance(refusal, RevisionConflict)
        replaces = {"replaces": draft.position.revision} if is_conflict else {}
        if isinstance(refusal, StaleState) or (is_conflict and self.posted.action == PageAction.RECOVER):
            return self._keep_as_unsaved(draft)
        if self.posted.is_autosave:
            return self.replies.not_saved(refusal, **replaces)
        if self.posted.text("screen") != self.posted.shown_position(draft.position).state_name:
            raise refusal
        return self._render_without_saving(draft, move, notice=refusal.message, **replaces)

    def _keep_as_unsaved(self, draft: ResponseInProgress) -> HttpResponse:
        if self.posted.is_autosave:
            message = _("Another tab or device has moved on, so this is not saved. Continue, and it is offered back.")
            return self.replies.not_saved(StaleState(message))
        if unsaved := self._find_unsaved(draft):
            self._apply_move(draft, Move(None, unsaved=tuple(unsaved)))
        return self.replies.redirect(draft, None if self._is_repeat(draft) else Notice.STALE)

    def _reply_after_end(self, draft: ResponseInProgress) -> HttpResponse:
        if self.posted.is_autosave:
            message = _("These answers have already been submitted elsewhere. Changes on this page are not saved.")
            return self.replies.not_saved(ActionNotAvailable(message))
        # Somebody who presses Cancel expects the input on that screen to be dropped.
        unsaved = [] if draft.is_cancelled and self.posted.action == Action.CANCEL else self._find_unsaved(draft)
        if unsaved or not self._is_repeat(draft):
            return self.replies.end(draft, unsaved, is_too_late=self.posted.action != PageAction.RECOVER)
        return self.replies.redirect(draft)

    def _carry_over(self, draft: ResponseInProgress) -> HttpResponse:
        """Copy the input into a draft that has other questions than the posted page, and redirect to its screen."""
        if self.posted.is_autosave:
            message = _("This page is out of date, so this is not saved. Continue, and what you typed is kept.")
            return self.replies.not_saved(StaleState(message))
        notice = Notice.EXPIRED if draft.is_expired else Notice.CHANGED
        if draft.is_expired or draft.handle is None:
            draft = self.finder.start(after=draft.handle)
        unsaved = self._find_unsaved(draft)
        if draft.position.revision == 0 and not draft.result:
            entries = {name: texts for typed in unsaved for name, texts in typed.entries.items()}
            move = self.posted.move(draft.position, self._language_choice(draft), entries)
            self._apply_move(draft, replace(move, action=None, state_name=None, revision=0, unsaved_choice=None))
            on_screen = [item.name for item in screen.inputs] if (screen := draft.position.walk.screen) else []
            unsaved = [typed for typed in unsaved if not (typed.entries and typed.name in on_screen)]
        if draft.result:
            return self._reply_after_end(draft)
        if unsaved:
            self._apply_move(draft, Move(None, unsaved=tuple(unsaved)))
        return self.replies.redirect(draft, notice)

    def _has_other_questions(self, draft: ResponseInProgress) -> bool:
        """Return whether the posted page showed another version, in which the draft's current screen differs."""
        screen, shown = draft.position.walk.screen, self.finder.shown_definition
        if screen is None or self.posted.version in (None, draft.version):
            return False
        is_same_page = shown is not None and repr(screen.page) in map(repr, shown.pages)
        return not is_same_page or self.posted.text("screen") != draft.position.state_name

    def _is_repeat(self, draft: ResponseInProgress) -> bool:
        """Return whether this is a double click, a retry or a recovered copy, which needs no notice by itself."""
        return draft.position.writer == self.posted.writer or self.posted.action == PageAction.RECOVER

    def _render_without_saving(self, draft: ResponseInProgress, move: Move, **context: object) -> HttpResponse:
        """Show the screen again with its old revision, so that it cannot silently overwrite newer answers."""
        seen = replace(draft, position=self.posted.shown_position(draft.position))
        known = {"revision": self.posted.text("revision") or 0, "is_unsent": any(map(any, move.entries.values()))}
        return self.replies.screen(seen, key=self.posted.key, typed=move.entries, faults=None, **known, **context)

    def _apply_move(self, draft: ResponseInProgress, move: Move) -> None:
        self.finder.kind.apply_move(draft.handle, move, user=self.finder.caller, link=self.finder.link)

    def _save_entries(self, draft: ResponseInProgress, move: Move) -> ResponseInProgress:
        self._apply_move(draft, replace(move, action=None))
        return self._reload(draft)

    def _reload(self, draft: ResponseInProgress) -> ResponseInProgress:
        return (draft.handle and self.finder.find(draft.handle)) or draft

    def _find_unsaved(self, draft: ResponseInProgress) -> list[Unsaved]:
        return unsaved_in(self.posted, self.finder.shown_definition, self._language_choice(draft), draft)

    def _language_choice(self, draft: ResponseInProgress) -> LanguageChoice:
        return choose_language(self.finder.request, draft.position.walk.definition)
