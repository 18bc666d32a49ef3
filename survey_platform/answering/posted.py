"""Reads the form that a questionnaire's page has posted."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from django.core import signing
from django.http import QueryDict

from survey_platform.answering.entries import answer_in, formatter_named, posted_entries
from survey_platform.api import idempotency
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.texts import digest
from survey_platform.foundations.times import zone_named
from survey_platform.questionnaires.definition import Definition, Item
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.responses.moves import Action, Entries, Move, UnsavedChoice, item_name_of
from survey_platform.responses.position import Position

_VERSION_SALT = "shown version"


class PageAction(StrEnum):
    """The actions that a page can post besides the moves between screens, which are in `Action`."""

    AUTOSAVE = "save"
    # The script sends what it kept in the browser during an earlier load of the page.
    RECOVER = "recover"
    # Saves and shows the same screen, as a change of language does.
    REDRAW = "redraw"
    LATER = "later"
    START_AGAIN = "start_again"


def signed_version(version: str) -> str:
    """Sign a version key. A page posts it back, which proves that the visitor was shown that version's questions."""
    return signing.Signer(salt=_VERSION_SALT).sign(version)


@dataclass(frozen=True)
class PostedForm:
    fields: QueryDict

    def text(self, name: str) -> str:
        return str(self.fields.get(name, "")).replace("\0", "")

    @cached_property
    def key(self) -> str:
        return self.text("key")[:64] or idempotency.new_form_key()

    @property
    def writer(self) -> str:
        """A hash of the form's key, for storing. The key itself could link an anonymous response to an account."""
        return digest(self.key)[:32]

    @property
    def action(self) -> str:
        return self.text("action") or (PageAction.REDRAW if "locale" in self.fields else Action.CONTINUE)

    @property
    def is_autosave(self) -> bool:
        return self.action == PageAction.AUTOSAVE

    @property
    def version(self) -> str | None:
        try:
            return signing.Signer(salt=_VERSION_SALT).unsign(self.text("version"))
        except signing.BadSignature:
            return None

    @property
    def zone(self) -> str:
        return self.text("zone") if zone_named(self.text("zone")) else ""

    @property
    def revision(self) -> int | None:
        """The revision to save over. After a conflict warning, only a button press overwrites the other tab's."""
        is_button = self.action not in (PageAction.AUTOSAVE, PageAction.RECOVER, PageAction.REDRAW)
        return self._number("replaces" if is_button and self.text("replaces") else "revision")

    @property
    def item_names(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(item_name_of, self.fields))))

    def formatter(self, language_choice: LanguageChoice, definition: Definition | None) -> LocaleFormatter:
        """Return the number and date conventions that the page was shown with, whatever this request's language is."""
        return formatter_named(self.text("formatter")) or LocaleFormatter.of(language_choice, definition)

    def entries(self, items: list[Item], formatter: LocaleFormatter) -> Entries:
        return posted_entries(items, self.fields, formatter)

    def shown_position(self, position: Position) -> Position:
        return position.seen_at(self._number("step"), self.revision)

    def move(self, position: Position, language_choice: LanguageChoice, entries: Entries | None = None) -> Move:
        """Build the move that the form asks for. `entries` defaults to the inputs of the posted screen."""
        shown, formatter = self.shown_position(position), self.formatter(language_choice, position.walk.definition)
        is_on_screen = not shown.is_aside and self.text("screen") == shown.state_name
        inputs = shown.walk.screen.inputs if shown.walk.screen and is_on_screen else []
        typed = self.entries(inputs, formatter) if entries is None else entries
        choice = next((choice for choice in UnsavedChoice if choice == self.action), None)
        return Move(
            action=None if choice or self.action in list(PageAction) else self.action,
            read_answers=lambda screen: {item.name: answer_in(item, typed, formatter) for item in screen.inputs},
            language=language_choice.content,
            state_name=self.text("screen"),
            revision=self.revision,
            writer=self.writer,
            entries=typed,
            serial=self._number("serial") or 0,
            step=self._number("step"),
            typing=language_choice.typing,
            zone=self.zone,
            may_finish=not self.text("more_may_follow"),
            unsaved_choice=choice,
        )

    def _number(self, name: str) -> int | None:
        return parse_whole_number(self.text(name))


def parse_whole_number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 16 else None
