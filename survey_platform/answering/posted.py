"""What a questionnaire's page has sent."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from django.core import signing
from django.http import QueryDict

from survey_platform.answering.entries import answer_in, keyboard_named, posted_entries
from survey_platform.api import idempotency
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.texts import digest
from survey_platform.foundations.times import zone_named
from survey_platform.questionnaires.definition import Definition, Item
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.responses.moves import Action, Entries, Move, UnsavedChoice, item_of
from survey_platform.responses.position import Position

_VERSION_SALT = "shown version"


class PageAction(StrEnum):
    """What a page can ask for besides the actions of its screen."""

    AUTOSAVE = "save"
    # The script sends what it kept in the browser during an earlier load of the page.
    RECOVER = "recover"
    # Saves and shows the same screen, as a change of language does.
    REDRAW = "redraw"
    LATER = "later"
    START_AGAIN = "start_again"


def signed_version(version: str) -> str:
    """A page sends this back. It shows that the visitor has seen that version's questions."""
    return signing.Signer(salt=_VERSION_SALT).sign(version)


@dataclass(frozen=True)
class Posted:
    fields: QueryDict

    def text(self, name: str) -> str:
        return str(self.fields.get(name, "")).replace("\0", "")

    @cached_property
    def key(self) -> str:
        return self.text("key")[:64] or idempotency.new_form_key()

    @property
    def writer(self) -> str:
        """What a response keeps of the key. The key itself could tie an anonymous response to an account."""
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
        """A page that has warned of another tab's changes names their revision too. Only a button replaces them."""
        is_button = self.action not in (PageAction.AUTOSAVE, PageAction.RECOVER, PageAction.REDRAW)
        return self._number("replaces" if is_button and self.text("replaces") else "revision")

    @property
    def item_names(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(item_of, self.fields))))

    def keyboard(self, language_choice: LanguageChoice, definition: Definition | None) -> LocaleFormatter:
        """That of the page as it was shown, whatever language this request asks for."""
        return keyboard_named(self.text("keyboard")) or LocaleFormatter.of(language_choice, definition)

    def entries(self, items: list[Item], keyboard: LocaleFormatter) -> Entries:
        return posted_entries(items, self.fields, keyboard)

    def seen(self, position: Position) -> Position:
        return position.seen_at(self._number("step"), self.revision)

    def move(self, position: Position, language_choice: LanguageChoice, entries: Entries | None = None) -> Move:
        """The move that it asks for. Its entries are those of the screen that it shows, unless others are given."""
        seen, keyboard = self.seen(position), self.keyboard(language_choice, position.walk.definition)
        is_on_screen = not seen.is_aside and self.text("screen") == seen.state_name
        inputs = seen.walk.screen.inputs if seen.walk.screen and is_on_screen else []
        typed = self.entries(inputs, keyboard) if entries is None else entries
        choice = next((choice for choice in UnsavedChoice if choice == self.action), None)
        return Move(
            action=None if choice or self.action in list(PageAction) else self.action,
            read_answers=lambda screen: {item.name: answer_in(item, typed, keyboard) for item in screen.inputs},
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
        return whole_number(self.text(name))


def whole_number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 16 else None
