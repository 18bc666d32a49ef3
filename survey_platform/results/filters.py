"""The filters of a results page and of the summary route, which spell them alike."""

from typing import Any

from django import forms

from survey_platform.api.filters import MomentField
from survey_platform.foundations.languages import own_name
from survey_platform.questionnaires.definition import spelled
from survey_platform.results import facts
from survey_platform.results.figures import Choice, Question
from survey_platform.results.scope import Scope
from survey_platform.results.summary import Summary

# A longer list of options is left out of the menus, though its answers still work as filters.
_LONGEST_IN_A_MENU = 30


def _menu(label: str, **keys: Any) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(label=label, required=False, empty_value=None, **keys)


def _shortened(text: str) -> str:
    return text if len(text) <= 70 else text[:69] + "…"


def _menu_words(question: Question, before: str = "") -> str:
    """Only the label is cut, so that a rating's scales can still be told apart."""
    return _shortened(before + question.label) + question.title.removeprefix(question.label)


def _with_scale(key: str, question: Question) -> str:
    return f"{key}@{question.scale.min}..{question.scale.max}" if question.scale else key


def _answer_key(facet: Question, choice: Choice) -> str:
    return f"{_with_scale(facet.name, facet)}:{spelled(choice.value)}"


class ResultFilters(forms.Form):
    start = MomentField(label="From", last=False, required=False, widget=forms.DateInput({"type": "date"}))
    end = MomentField(label="To", last=True, required=False, widget=forms.DateInput({"type": "date"}))
    collectorId = _menu("Collector", coerce=int)
    version = _menu("Version", coerce=int)
    language = _menu("Language")
    answer = forms.CharField(label="Those who answered", required=False, strip=False, widget=forms.Select)

    def __init__(self, query: Any, whole: Summary) -> None:
        super().__init__(query, label_suffix="")
        self.whole = whole
        self._answer_versions: tuple[int, ...] | None = None
        offered = {tag for each in whole.definitions.values() for tag in each.languages}
        self._offer("collectorId", list(whole.collectors.items()))
        self._offer("version", [(number, str(number)) for number in whole.definitions])
        tags = sorted({*offered, *whole.counts[facts.LANGUAGE]} - {""})
        self._offer("language", [(tag, f"{own_name(tag)} ({tag})") for tag in tags])
        self.fields["answer"].widget.choices = [("", "Anything"), *map(self._answers_to, self.short_facets)]

    @property
    def short_facets(self) -> list[Question]:
        return [each for each in self.whole.facets if len(each.choices) <= _LONGEST_IN_A_MENU]

    @property
    def useful(self) -> list[forms.BoundField]:
        """Without the menus that have nothing to choose between."""
        fewest = {"collectorId": 3, "version": 3, "language": 3, "answer": 2}
        return [
            self[name]
            for name in ResultFilters.base_fields
            if self[name].value() or len(list(getattr(self.fields[name].widget, "choices", ()))) >= fewest.get(name, 0)
        ]

    @property
    def scope(self) -> Scope:
        chosen = self.cleaned_data
        days = {name: chosen[name].isoformat() for name in ("start", "end") if chosen[name]}
        scope = Scope(chosen["collectorId"], chosen["version"], chosen["language"], answer=chosen["answer"], **days)
        return scope.among(self._answer_versions)

    def clean_answer(self) -> str | None:
        """`name:value`, as the fact that it stands for. `name@1..5:value` takes only one scale of a rating."""
        if not (wanted := self.cleaned_data["answer"]):
            return None
        for facet in self.whole.facets:
            if wanted.startswith(facet.name):
                for choice in facet.choices:
                    if wanted == _answer_key(facet, choice):
                        self._answer_versions = facet.versions
                        return f"{facet.topic}={choice.key}"
                    if wanted == f"{facet.name}:{spelled(choice.value)}":
                        return f"{facet.topic}={choice.key}"
        raise forms.ValidationError("Must be the name of a question with options, a colon, and one of its values.")

    def _offer(self, name: str, choices: list[tuple[Any, str]], blank: str = "All") -> None:
        self.fields[name].choices = [("", blank), *choices]  # type: ignore[attr-defined]

    def _answers_to(self, facet: Question) -> tuple[str, list[tuple[str, str]]]:
        return _menu_words(facet), [
            (_answer_key(facet, each), _menu_words(facet, f"{each.label} – ")) for each in facet.choices
        ]


class PageFilters(ResultFilters):
    compare = _menu("Compare")
    across = _menu("across the answers to")

    def __init__(self, query: Any, whole: Summary) -> None:
        super().__init__(query, whole)
        measured = [each for each in (*whole.questions, *whole.calculations) if each.numbers and not each.choices]
        self._by_topic = {_with_scale(each.topic, each): each for each in self.short_facets + measured}
        for name, questions in [("compare", self.short_facets + measured), ("across", self.short_facets)]:
            choices = [(_with_scale(each.topic, each), _menu_words(each)) for each in questions]
            self._offer(name, choices, "Choose a question")

    @property
    def in_words(self) -> list[str]:
        """Each chosen filter, for the printed page, which has no menus."""

        def chosen(field: forms.BoundField) -> str:
            options = (option.data for option in field.subwidgets)
            return str(next((each["label"] for each in options if each.get("selected")), field.value()))

        return [f"{field.label}: {chosen(field)}" for field in self.useful if field.value()]

    @property
    def comparison(self) -> tuple[Question, Question] | None:
        compared, across = self.cleaned_data["compare"], self.cleaned_data["across"]
        return (self._by_topic[compared], self._by_topic[across]) if compared and across else None
