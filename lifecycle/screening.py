"""The rules for flagging a completed response as careless. A flag only asks a person to decide."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from lifecycle.states import FlagKind
from survey_platform.foundations.texts import folded, one_line
from survey_platform.questionnaires.definition import Definition, Item, identity
from survey_platform.questionnaires.types import Shape, type_of

FEWEST_FOR_A_MEDIAN = 20
FEWEST_ROWS = 5
# Many people write "Nothing, thank you" without having copied it.
SHORTEST_LONG_TEXT = 30


def speed_limit(median: float) -> float:
    return median / 3


def straight_lined(definition: Definition, values: Mapping[str, Any]) -> Iterator[tuple[Item, int]]:
    """Yield each matrix that has the same answer in every row, with the number of its answered rows."""
    for item in definition.inputs:
        if type_of(item).shape is Shape.MAP and len(item.options) > 1:
            chosen = [identity(answer) for answer in values.get(item.name, {}).values()]
            if len(chosen) >= FEWEST_ROWS and len(set(chosen)) == 1:
                yield item, len(chosen)


def long_texts(definition: Definition, values: Mapping[str, Any]) -> Iterator[tuple[Item, str]]:
    """Yield the long text answers, normalized in case and spacing. An answer that equals the default is skipped."""
    for item in definition.inputs:
        if type_of(item).is_free_text and values.get(item.name, item.default) != item.default:
            text = one_line(folded(values[item.name]))
            if len(text) >= SHORTEST_LONG_TEXT:
                yield item, text


def reason(kind: str, details: Mapping[str, Any]) -> str:
    if kind == FlagKind.SPEEDER:
        return _("Took %(seconds)s s, under a third of the median of %(median)s s.") % details
    if kind == FlagKind.STRAIGHT_LINER:
        return _("Gave the same answer in all %(rows)s rows of “%(question)s”.") % details
    return _("The answer to “%(question)s” repeats one in response %(original)s.") % details
