"""All that a results page, or the summary route, says of one subject."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Page
from survey_platform.questionnaires.merging import changed_scales, merged_items
from survey_platform.responses.kinds import ResponseKind
from survey_platform.responses.models import Outcome
from survey_platform.results import facts, services
from survey_platform.results.figures import CHOSEN, Numbers, Question, percentage
from survey_platform.results.scope import Scope


class PageLeft(NamedTuple):
    page: Page
    left: int


@dataclass(frozen=True)
class Totals:
    """By outcome. Excluded responses are in no other figure."""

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
    source: ResponseKind
    subject: Any
    definitions: dict[int, Definition]
    scope: Scope
    # How many changed responses the figures may not include yet, because they wait for the worker.
    uncounted: int | None = None

    @classmethod
    def of(cls, source: ResponseKind, subject: Any) -> "Summary":
        uncounted = services.count_small_backlog(source, subject.pk)
        return cls(source, subject, source.definitions(subject), Scope(), uncounted or None)

    def within(self, scope: Scope) -> "Summary":
        return self if scope == self.scope else replace(self, scope=scope)

    @cached_property
    def counts(self) -> facts.Counts:
        return services.counts_for(self.source, self.subject.pk, self.scope)

    @cached_property
    def items(self) -> list[Item]:
        """With a version chosen, only its own."""
        return merged_items(self._chosen.values())

    @cached_property
    def questions(self) -> list[Question]:
        """A rating whose scale has changed has the figures of its newest scale, and holds those of the others."""
        scales = changed_scales(self._chosen)
        counts = {
            versions: services.counts_for(self.source, self.subject.pk, self.scope.among(versions))
            for versions in {versions for each in scales.values() for _, versions in each}
        }

        def on_its_scales(name: str) -> Question:
            newest, *earlier = (
                replace(self._question(item), counts=counts[versions], versions=versions)
                for item, versions in scales[name]
            )
            return replace(newest, earlier_scales=tuple(earlier))

        inputs = (item for item in self.items if item.type in INPUTS)
        return [on_its_scales(item.name) if item.name in scales else self._question(item) for item in inputs]

    @cached_property
    def questions_by_scale(self) -> list[Question]:
        """With each scale of a rating as a question of its own."""
        return [scale for question in self.questions for scale in (question, *(question.earlier_scales or ()))]

    @cached_property
    def drop_off(self) -> list[Question]:
        """Each question once, whatever its scales."""
        return [self._question(item) for item in self.items if item.type in INPUTS]

    @property
    def left_without_question(self) -> list[PageLeft] | None:
        """The pages on which people left at a screen that asks nothing, each with how many did."""
        pages = {page.name: page for definition in self._chosen.values() for page in definition.pages}
        counts = self.counts[facts.LEFT_ON_PAGE]
        return [PageLeft(page, counts[name]) for name, page in pages.items() if counts[name]] or None

    @cached_property
    def calculations(self) -> list[Question]:
        """Those that have given numbers."""
        figures = (self._question(item) for item in self.items if item.calculation)
        return [each for each in figures if each.answered]

    @cached_property
    def facets(self) -> list[Question]:
        """The questions and matrix rows by whose answer responses can be told apart."""
        return [part for each in self.questions_by_scale if each.item.type in CHOSEN for part in each.rows or [each]]

    @property
    def totals(self) -> Totals:
        return Totals(self.counts[facts.OUTCOME])

    @property
    def forgotten(self) -> int:
        """Completed responses that no longer have their answers."""
        return self.counts[facts.FORGOTTEN][Outcome.COMPLETED]

    @property
    def median_seconds(self) -> float | None:
        return Numbers(self.counts[facts.SECONDS]).median

    @cached_property
    def collectors(self) -> dict[int, str]:
        return self.source.collectors(self.subject)

    def totals_of(self, collector: int) -> Totals:
        return Totals(self.counts[f"{facts.COLLECTOR}.{collector}"])

    def comparison(self, compared: Question, across: Question) -> list[tuple[str, Question]]:
        """`compared` among those who gave each answer to `across`."""
        scope = replace(self.scope, compared=compared.topic, across=across.topic)
        scope = scope.among(compared.versions).among(across.versions)
        groups = services.counts_for(self.source, self.subject.pk, scope)

        def among(values: Counter[str]) -> Question:
            counts = facts.by_topic({f"{facts.ANSWERED}={compared.topic}": values.pop(facts.ANSWERED, 0)})
            counts[compared.topic] = values
            return replace(compared, counts=counts)

        return [(choice.label, among(groups[choice.key])) for choice in across.choices]

    @property
    def _chosen(self) -> dict[int, Definition]:
        return {number: each for number, each in self.definitions.items() if self.scope.version in (None, number)}

    def _question(self, item: Item) -> Question:
        return Question(item, self.counts, self.scope.language or "")
