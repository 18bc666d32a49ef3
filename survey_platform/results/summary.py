"""All that a results page, or the summary route, says of one subject."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from survey_platform.questionnaires.definition import INPUTS, Definition, Item, Type
from survey_platform.questionnaires.lineage import merged_items
from survey_platform.results import facts, services
from survey_platform.results.figures import CHOSEN, Numbers, Question, percentage
from survey_platform.results.models import Outcome
from survey_platform.results.scope import Scope
from survey_platform.results.sources import Source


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
    source: Source
    subject: Any
    definitions: dict[int, Definition]
    scope: Scope

    @classmethod
    def of(cls, source: Source, subject: Any) -> "Summary":
        """Over every response that has been committed."""
        services.catch_up(source, [subject.pk])
        return cls(source, subject, source.definitions(subject), Scope())

    def within(self, scope: Scope) -> "Summary":
        return self if scope == self.scope else replace(self, scope=scope)

    @cached_property
    def counts(self) -> facts.Counts:
        return services.counts_for(self.source, self.subject.pk, self.scope)

    @cached_property
    def items(self) -> list[Item]:
        """With a version chosen, only its own."""
        chosen = [each for number, each in self.definitions.items() if self.scope.version in (None, number)]
        return merged_items(chosen)

    @cached_property
    def questions(self) -> list[Question]:
        return [self._question(item) for item in self.items if item.type in INPUTS]

    @cached_property
    def calculations(self) -> list[Question]:
        """Those that have given numbers."""
        figures = (self._question(item) for item in self.items if item.type is Type.CALCULATE)
        return [each for each in figures if each.answered]

    @cached_property
    def facets(self) -> list[Question]:
        """The questions and matrix rows by whose answer responses can be told apart."""
        return [part for each in self.questions if each.item.type in CHOSEN for part in each.rows or [each]]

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
        groups = services.counts_for(self.source, self.subject.pk, scope)

        def among(values: Counter[str]) -> Question:
            counts = facts.by_topic({f"{facts.ANSWERED}={compared.topic}": values.pop(facts.ANSWERED, 0)})
            counts[compared.topic] = values
            return replace(compared, counts=counts)

        return [(choice.label, among(groups[choice.key])) for choice in across.choices]

    def _question(self, item: Item) -> Question:
        return Question(item, self.counts, self.scope.language or "")
