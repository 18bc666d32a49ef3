"""Gathers the results of one survey, form or interview for the results page and the summary route."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Page
from survey_platform.questionnaires.merging import changed_scales, merged_items
from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.models import Outcome
from survey_platform.results import facts, services
from survey_platform.results.figures import CHOICE_TYPES, Numbers, Question, percentage
from survey_platform.results.scope import Scope


class PageLeft(NamedTuple):
    page: Page
    left: int


@dataclass(frozen=True)
class Totals:
    """The numbers of responses by outcome. Excluded responses are not counted in any other figure."""

    outcomes: Counter[str]

    @property
    def total(self) -> int:
        return self.outcomes.total() - self.excluded

    @property
    def completed(self) -> int:
        return self.outcomes[Outcome.COMPLETED]

    @property
    def abandoned(self) -> int:
        return self.outcomes[Outcome.ABANDONED]

    @property
    def started(self) -> int:
        return self.outcomes[Outcome.STARTED]

    @property
    def excluded(self) -> int:
        return self.outcomes[Outcome.EXCLUDED]

    @property
    def completion_rate(self) -> int:
        return percentage(self.completed, self.total)


@dataclass(frozen=True)
class Summary:
    kind: ResponseKind
    subject: Any
    definitions: dict[int, Definition]
    scope: Scope
    # How many changed responses the figures may not include yet, because they wait for the worker.
    uncounted: int | None = None

    @classmethod
    def of(cls, kind: ResponseKind, subject: Any) -> "Summary":
        uncounted = services.count_small_backlog(kind, subject.pk)
        return cls(kind, subject, kind.definitions(subject), Scope(), uncounted or None)

    def within(self, scope: Scope) -> "Summary":
        return self if scope == self.scope else replace(self, scope=scope)

    @cached_property
    def counts(self) -> facts.Counts:
        return services.counts_for(self.kind, self.subject.pk, self.scope)

    @cached_property
    def items(self) -> list[Item]:
        """The items of all versions, or only of the version that the scope has chosen."""
        return merged_items(self._chosen_definitions.values())

    @cached_property
    def questions(self) -> list[Question]:
        """The figures of each question. If a rating's scale has changed, the older scales are in `earlier_scales`."""
        scales = changed_scales(self._chosen_definitions)
        counts = {
            versions: services.counts_for(self.kind, self.subject.pk, self.scope.limited_to(versions))
            for versions in {versions for item_scales in scales.values() for _, versions in item_scales}
        }

        def split_by_scale(name: str) -> Question:
            newest, *earlier = (
                replace(self._question(item), counts=counts[versions], versions=versions)
                for item, versions in scales[name]
            )
            return replace(newest, earlier_scales=tuple(earlier))

        inputs = (item for item in self.items if item.type in INPUTS)
        return [split_by_scale(item.name) if item.name in scales else self._question(item) for item in inputs]

    @cached_property
    def questions_by_scale(self) -> list[Question]:
        """Like `questions`, but each scale of a rating is listed as a separate question."""
        return [scale for question in self.questions for scale in (question, *(question.earlier_scales or ()))]

    @cached_property
    def drop_off(self) -> list[Question]:
        """The figures of each question over all its scales, for showing where people leave."""
        return [self._question(item) for item in self.items if item.type in INPUTS]

    @property
    def left_without_question(self) -> list[PageLeft] | None:
        """The pages on which people left at a screen without a question, each with the number who did."""
        pages = {page.name: page for definition in self._chosen_definitions.values() for page in definition.pages}
        counts = self.counts[facts.LEFT_ON_PAGE]
        return [PageLeft(page, counts[name]) for name, page in pages.items() if counts[name]] or None

    @cached_property
    def calculations(self) -> list[Question]:
        """The figures of the calculated items that have produced numbers."""
        figures = (self._question(item) for item in self.items if item.calculation)
        return [question for question in figures if question.answered]

    @cached_property
    def facets(self) -> list[Question]:
        """The questions and matrix rows by whose answers the responses can be filtered or grouped."""
        return [
            part
            for question in self.questions_by_scale
            if question.item.type in CHOICE_TYPES
            for part in question.rows or [question]
        ]

    @property
    def totals(self) -> Totals:
        return Totals(self.counts[facts.OUTCOME])

    @property
    def forgotten(self) -> int:
        """The number of completed responses whose answers have been removed."""
        return self.counts[facts.FORGOTTEN][Outcome.COMPLETED]

    @property
    def median_seconds(self) -> float | None:
        return Numbers(self.counts[facts.SECONDS]).median

    @cached_property
    def collectors(self) -> dict[int, str]:
        return self.kind.collectors(self.subject)

    def totals_of(self, collector: int) -> Totals:
        return Totals(self.counts[f"{facts.COLLECTOR}.{collector}"])

    def comparison(self, compared: Question, across: Question) -> list[tuple[str, Question]]:
        """Return the figures of `compared` for each group of respondents who gave the same answer to `across`."""
        scope = replace(self.scope, compared=compared.topic, across=across.topic)
        scope = scope.limited_to(compared.versions).limited_to(across.versions)
        groups = services.counts_for(self.kind, self.subject.pk, scope)

        def figures_for(values: Counter[str]) -> Question:
            counts = facts.by_topic({f"{facts.ANSWERED}={compared.topic}": values.pop(facts.ANSWERED, 0)})
            counts[compared.topic] = values
            return replace(compared, counts=counts)

        return [(choice.label, figures_for(groups[choice.key])) for choice in across.choices]

    @property
    def _chosen_definitions(self) -> dict[int, Definition]:
        return {
            number: definition
            for number, definition in self.definitions.items()
            if self.scope.version in (None, number)
        }

    def _question(self, item: Item) -> Question:
        return Question(item, self.counts, self.scope.language or "")
