"""Computes each question's statistics from the counts of facts."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import localcontext
from functools import cached_property
from itertools import accumulate

from survey_platform.foundations.decimals import EXACT, as_decimal
from survey_platform.foundations.numbers import number_in
from survey_platform.questionnaires.definition import CALCULATIONS, NUMBERS, Item, Option, Scalar, Text, spelled
from survey_platform.questionnaires.types import ITEM_TYPES, Shape, type_of
from survey_platform.results import facts
from survey_platform.results.facts import Counts

# The item types whose answers are chosen from a short list.
CHOICE_TYPES = frozenset(
    name
    for name, kind in ITEM_TYPES.items()
    if kind.shape in (Shape.CHOICE, Shape.LIST, Shape.MAP) or kind.value_type is bool or kind.is_scale
)
NUMERIC_TYPES = NUMBERS | CALCULATIONS


@dataclass(frozen=True)
class Choice:
    # Only an option has an id.
    id: int | None
    value: Scalar
    label: str
    count: int = 0

    @property
    def key(self) -> str:
        """The choice as it is spelled in a fact."""
        return spelled(self.value) if self.id is None else str(self.id)


@dataclass(frozen=True)
class Scale:
    """One of the scales that a rating has had."""

    min: int
    max: int
    versions: tuple[int, ...]


@dataclass(frozen=True)
class Numbers:
    """Statistics of numeric answers. `counts` says how often each number, spelled as text, was given."""

    counts: Mapping[str, int]

    @cached_property
    def values(self) -> list[tuple[float, int]]:
        """Pairs of a number and its count, in rising order."""
        return sorted((number_in(text), count) for text, count in self.counts.items())

    @cached_property
    def total(self) -> int:
        return sum(self.counts.values())

    @property
    def mean(self) -> float | None:
        return _mean(self.values) if self.total else None

    @property
    def median(self) -> float | None:
        if not self.total:
            return None
        seen = list(accumulate(count for _, count in self.values))
        low, high = (
            next(value for (value, _), upto in zip(self.values, seen, strict=True) if upto > index)
            for index in ((self.total - 1) // 2, self.total // 2)
        )
        return _mean([(low, 1), (high, 1)])

    @property
    def min(self) -> float | None:
        return self.values[0][0] if self.values else None

    @property
    def max(self) -> float | None:
        return self.values[-1][0] if self.values else None


def _mean(counted: list[tuple[float, int]]) -> float:
    with localcontext(EXACT):
        return float(sum(as_decimal(value) * count for value, count in counted) / sum(count for _, count in counted))


@dataclass(frozen=True)
class Question:
    """The figures of an item, or of one `row` of a matrix."""

    item: Item
    counts: Counts
    language: str = ""
    row: Option | None = None
    # Only for a rating whose scale has changed: the versions with this scale, which are all that `counts` covers.
    versions: tuple[int, ...] | None = None
    # The same rating on each of its other scales, newest first.
    earlier_scales: tuple["Question", ...] | None = None

    @property
    def topic(self) -> str:
        return f"{self.item.id}.{self.row.id}" if self.row else str(self.item.id)

    @property
    def scale(self) -> Scale | None:
        return Scale(self.item.min, self.item.max, self.versions) if self.versions else None

    @property
    def name(self) -> str:
        return f"{self.item.name}.{spelled(self.row.value)}" if self.row else self.item.name

    @property
    def label(self) -> str:
        return self.word(self.item.label) + (f" – {self.word(self.row.label)}" if self.row else "")

    @property
    def title(self) -> str:
        """The label, and the scale if there have been several."""
        return f"{self.label} (scale {self.item.min} to {self.item.max})" if self.versions else self.label

    @property
    def values(self) -> Counter[str]:
        return self.counts[self.topic]

    @property
    def answered(self) -> int:
        is_part = self.row or self.item.calculation
        return self.values.total() if is_part else self.counts[facts.ANSWERED][self.topic]

    @property
    def skipped(self) -> int:
        return self.counts[facts.SKIPPED][self.topic]

    @property
    def shown(self) -> int:
        """The number of completed and abandoned responses that were shown the question."""
        return self.answered + self.skipped + self.counts[facts.REACHED][self.topic]

    @property
    def left(self) -> int:
        return self.counts[facts.LEFT][self.topic]

    @cached_property
    def numbers(self) -> Numbers | None:
        return Numbers(self.values) if self.item.type in NUMERIC_TYPES else None

    @cached_property
    def rows(self) -> list["Question"]:
        return [] if self.row else [Question(self.item, self.counts, self.language, row) for row in self.item.rows]

    @cached_property
    def choices(self) -> list[Choice]:
        """Every choice with its count, even if that is 0. A matrix sums its rows, and a ranking counts first places."""
        return [Choice(pk, value, label, self._count(pk, value)) for pk, value, label in self._offered()]

    def places(self, option_id: int | None) -> Numbers:
        return Numbers(self.counts[f"{self.item.id}.{option_id}"])

    def word(self, text: Text) -> str:
        return text.in_language(self.language)

    def _offered(self) -> Iterator[tuple[int | None, Scalar, str]]:
        yield from ((None, value, label) for value, label in type_of(self.item).fixed_choices(self.item))
        yield from ((option.id, option.value, self.word(option.label)) for option in self.item.options)

    def _count(self, pk: int | None, value: Scalar) -> int:
        if type_of(self.item).shape is Shape.ORDER:
            return self.counts[f"{self.item.id}.{pk}"]["1"]
        key = spelled(value) if pk is None else str(pk)
        return sum(row.values[key] for row in self.rows or [self])


def percentage(part: int, whole: int) -> int:
    """Return a whole percentage, rounded half up, which `round` does not do."""
    return (200 * part + whole) // (2 * whole) if whole else 0
