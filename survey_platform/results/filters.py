"""The filter forms of the results page and the summary route, which take the same query parameters."""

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


def _menu_label(question: Question, before: str = "") -> str:
    """Return a question's menu text. Only its label is shortened, so a rating's scales can still be told apart."""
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
        offered = {tag for definition in whole.definitions.values() for tag in definition.languages}
        self._set_choices("collectorId", list(whole.collectors.items()))
        self._set_choices("version", [(number, str(number)) for number in whole.definitions])
        tags = sorted({*offered, *whole.counts[facts.LANGUAGE]} - {""})
        self._set_choices("language", [(tag, f"{own_name(tag)} ({tag})") for tag in tags])
        self.fields["answer"].widget.choices = [("", "Anything"), *map(self._option_group, self.short_facets)]

    @property
    def short_facets(self) -> list[Question]:
        return [facet for facet in self.whole.facets if len(facet.choices) <= _LONGEST_IN_A_MENU]

    @property
    def useful(self) -> list[forms.BoundField]:
        """The filter fields to show. Menus with nothing to choose between are left out."""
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
        return scope.limited_to(self._answer_versions)

    def clean_answer(self) -> str | None:
        """Turn `name:value` into the fact that it stands for. `name@1..5:value` selects one scale of a rating."""
        if not (wanted := self.cleaned_data["answer"]):
            return None
        for facet in self.whole.facets:
            if wanted.startswith(facet.name):
                for choice in facet.choices:
                    is_of_this_scale = wanted == _answer_key(facet, choice)
                    if is_of_this_scale or wanted == f"{facet.name}:{spelled(choice.value)}":
                        self._answer_versions = facet.versions if is_of_this_scale else None
                        return f"{facet.topic}={choice.key}"
        raise forms.ValidationError("Must be the name of a question with options, a colon, and one of its values.")

    def _set_choices(self, name: str, choices: list[tuple[Any, str]], blank: str = "All") -> None:
        self.fields[name].choices = [("", blank), *choices]  # type: ignore[attr-defined]

    def _option_group(self, facet: Question) -> tuple[str, list[tuple[str, str]]]:
        options = [(_answer_key(facet, choice), _menu_label(facet, f"{choice.label} – ")) for choice in facet.choices]
        return _menu_label(facet), options


class PageFilters(ResultFilters):
    compare = _menu("Compare")
    across = _menu("across the answers to")

    def __init__(self, query: Any, whole: Summary) -> None:
        super().__init__(query, whole)
        figures = (*whole.questions, *whole.calculations)
        comparable = self.short_facets + [question for question in figures if question.numbers and not question.choices]
        self._by_topic = {_with_scale(question.topic, question): question for question in comparable}
        for name, questions in [("compare", comparable), ("across", self.short_facets)]:
            choices = [(_with_scale(question.topic, question), _menu_label(question)) for question in questions]
            self._set_choices(name, choices, "Choose a question")

    @property
    def in_words(self) -> list[str]:
        """The chosen filters as text, for the printed page, which has no menus."""

        def chosen(field: forms.BoundField) -> str:
            options = (option.data for option in field.subwidgets)
            return str(next((option["label"] for option in options if option.get("selected")), field.value()))

        return [f"{field.label}: {chosen(field)}" for field in self.useful if field.value()]

    @property
    def comparison(self) -> tuple[Question, Question] | None:
        compared, across = self.cleaned_data["compare"], self.cleaned_data["across"]
        return (self._by_topic[compared], self._by_topic[across]) if compared and across else None
