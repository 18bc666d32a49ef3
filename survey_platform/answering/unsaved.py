"""Finds the input from an out-of-date page that the response does not hold, so that the respondent can restore it."""

from contextlib import suppress
from dataclasses import dataclass

from survey_platform.answering.entries import answer_in, entry_names, text_in
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.posted import PostedForm
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.questionnaires import display, values
from survey_platform.questionnaires.definition import Definition, Item, Text
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import ANY_TEXT, Family, type_of
from survey_platform.questionnaires.wording import BadValue
from survey_platform.responses.moves import Entries, Unsaved


def unsaved_in(
    posted: PostedForm, shown: Definition | None, language_choice: LanguageChoice, draft: ResponseInProgress | None
) -> list[Unsaved]:
    """Return the posted input that `draft` lacks. `shown` is the definition that the page showed, if it is known."""
    asked = {item.name: item for item in draft.position.walk.definition.inputs} if draft else {}
    seen = {item.name: item for item in shown.inputs} if shown else asked
    formatter, found = posted.formatter(language_choice, shown), []
    for name in posted.item_names:
        item = seen.get(name) or Item(0, name, ANY_TEXT, Text(name))
        typed = _PostedItem(item, posted.entries([item], formatter), formatter, language_choice.content)
        question = asked.get(name)
        fits = question is not None and typed.fits(question)
        if typed.text.strip() and not (draft and question and fits and typed.is_stored_in(draft, question)):
            found.append(Unsaved(name, typed.word(item.label), typed.text, typed.entries if fits else {}))
    return found


@dataclass(frozen=True)
class _PostedItem:
    """The entries of one item, with the item as the posted page showed it."""

    item: Item
    entries: Entries
    formatter: LocaleFormatter
    language: str

    @property
    def text(self) -> str:
        """What was typed, or the labels of what was chosen."""
        answer = answer_in(self.item, self.entries, self.formatter)
        if type_of(self.item).value_type is bool and answer in ("true", "false"):
            answer = answer == "true"
        elif not self.item.options or isinstance(answer, BadValue):
            return text_in(self.item, self.entries)
        return "\n".join(display.lines(self.item, answer, self.word, self.formatter))

    def word(self, text: Text) -> str:
        return REFERENCE.sub("…", text.in_language(self.language))

    def fits(self, question: Item) -> bool:
        """Return whether `question`, which has the same name but may be of another version, can take these entries."""
        kinds = {type_of(self.item), type_of(question)}
        are_text_boxes = all(kind.family in (Family.TEXT, Family.NUMBER) and not kind.is_scale for kind in kinds)
        if len(kinds) > 1 and not are_text_boxes:
            return False
        if type_of(question).is_scale and (self.item.min, self.item.max) != (question.min, question.max):
            return False
        answers = [answer_in(item, self.entries, self.formatter) for item in (self.item, question)]
        return not question.options or answers[0] == answers[1]

    def is_stored_in(self, draft: ResponseInProgress, question: Item) -> bool:
        position = draft.position
        is_entered = all(position.entries.get(name) == self.entries.get(name) for name in entry_names(question))
        if is_entered and not draft.result:
            return True
        stored = draft.result.value_of(question) if draft.result else position.walk.latest_answers.get(question.name)
        with suppress(BadValue):
            return bool(values.clean(question, answer_in(question, self.entries, self.formatter)) == stored)
        return False
