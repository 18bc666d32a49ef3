"""Finds what an out-of-date page has sent that the response does not hold, so that it can be offered back."""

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
    posted: PostedForm, shown: Definition | None, language_choice: LanguageChoice, sitting: ResponseInProgress | None
) -> list[Unsaved]:
    """`shown` is the definition that the page showed, if that is still known."""
    asked = {item.name: item for item in sitting.position.walk.definition.inputs} if sitting else {}
    seen = {item.name: item for item in shown.inputs} if shown else asked
    keyboard, found = posted.keyboard(language_choice, shown), []
    for name in posted.item_names:
        item = seen.get(name) or Item(0, name, ANY_TEXT, Text(name))
        typed = _Typed(item, posted.entries([item], keyboard), keyboard, language_choice.content)
        question = asked.get(name)
        fits = question is not None and typed.fits(question)
        if typed.text.strip() and not (sitting and question and fits and typed.is_held_by(sitting, question)):
            found.append(Unsaved(name, typed.word(item.label), typed.text, typed.entries if fits else {}))
    return found


@dataclass(frozen=True)
class _Typed:
    """The entries of one item, as the page showed that item."""

    item: Item
    entries: Entries
    keyboard: LocaleFormatter
    language: str

    @property
    def text(self) -> str:
        """What was typed, or the labels of what was chosen."""
        answer = answer_in(self.item, self.entries, self.keyboard)
        if type_of(self.item).value_type is bool and answer in ("true", "false"):
            answer = answer == "true"
        elif not self.item.options or isinstance(answer, BadValue):
            return text_in(self.item, self.entries)
        return "\n".join(display.lines(self.item, answer, self.word, self.keyboard))

    def word(self, text: Text) -> str:
        return REFERENCE.sub("…", text.in_language(self.language))

    def fits(self, question: Item) -> bool:
        """Whether a question of the same name, perhaps in another version, has inputs for all of it."""
        kinds = {type_of(self.item), type_of(question)}
        are_text_boxes = all(kind.family in (Family.TEXT, Family.NUMBER) and not kind.is_scale for kind in kinds)
        if len(kinds) > 1 and not are_text_boxes:
            return False
        if type_of(question).is_scale and (self.item.min, self.item.max) != (question.min, question.max):
            return False
        answers = [answer_in(item, self.entries, self.keyboard) for item in (self.item, question)]
        return not question.options or answers[0] == answers[1]

    def is_held_by(self, sitting: ResponseInProgress, question: Item) -> bool:
        position = sitting.position
        if not sitting.result and all(
            position.entries.get(name) == self.entries.get(name) for name in entry_names(question)
        ):
            return True
        held = sitting.result.value_of(question) if sitting.result else position.walk.latest_answers.get(question.name)
        with suppress(BadValue):
            return bool(values.clean(question, answer_in(question, self.entries, self.keyboard)) == held)
        return False
