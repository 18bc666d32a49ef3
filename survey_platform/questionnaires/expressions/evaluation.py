"""Works out a parsed expression. Whatever the answers are, it gives a value and never raises."""

import hashlib
import math
import operator
import uuid
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from typing import Protocol

from django.conf import settings
from django.utils import timezone, translation

from survey_platform.questionnaires.expressions import arithmetic, moments
from survey_platform.questionnaires.expressions.casts import Selection, Single, Value, boolean, nodes, number, string
from survey_platform.questionnaires.expressions.functions import FUNCTIONS, whole
from survey_platform.questionnaires.expressions.syntax import Node
from survey_platform.questionnaires.items import Option


class Scope(Protocol):
    """One respondent's answers and circumstances."""

    now: datetime
    seed: str
    kept: dict[str, Single]

    @property
    def locale(self) -> str: ...
    def read(self, reference: str) -> Single: ...
    def label_of(self, reference: str, value: str) -> str | None: ...


def _of_numbers(compare: Callable[[float, float], bool]) -> Callable[[Single, Single], bool]:
    return lambda left, right: compare(*arithmetic.comparable(number(left), number(right)))


def _equal(left: Single, right: Single) -> bool:
    if isinstance(left, bool) or isinstance(right, bool):
        return boolean(left) == boolean(right)
    if isinstance(left, float) or isinstance(right, float) or (left != right and _are_moments(left, right)):
        return _of_numbers(operator.eq)(left, right)
    return left == right


def _are_moments(*texts: str) -> bool:
    """Dates and times can be spelled in several ways. An option's value is only a name, whatever it looks like."""
    if any(isinstance(text, Selection) for text in texts):
        return False
    return all(map(moments.is_clock, texts)) or all(map(moments.parse_iso, texts))


_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": arithmetic.add,
    "-": arithmetic.subtract,
    "*": arithmetic.multiply,
    "div": arithmetic.divide,
    "mod": arithmetic.remainder,
}
_COMPARISONS: dict[str, Callable[[Single, Single], bool]] = {
    "=": _equal,
    "!=": lambda left, right: not _equal(left, right),
    "<": _of_numbers(operator.lt),
    "<=": _of_numbers(operator.le),
    ">": _of_numbers(operator.gt),
    ">=": _of_numbers(operator.ge),
}


@dataclass
class Evaluation:
    scope: Scope
    # Names the expression, so that each random or `once` value in it is always the same one.
    site: str
    own_name: str = ""
    # In an option filter: the option being tried.
    option: Option | None = None

    def of(self, node: Node) -> Value:
        match node.kind:
            case "literal":
                return node.value  # type: ignore[no-any-return]
            case "reference":
                return self.scope.read(node.value)
            case "dot":
                return self._of_option("value") if self.option else self.scope.read(self.own_name)
            case "word":
                return self._of_option(node.value)
            case "negative":
                return arithmetic.negate(number(self.of(node.parts[0])))
            case "chain":
                return self._chain(node)
        if special := SPECIAL_FORMS.get(node.value):
            return special(self, node, *node.parts)
        arguments = list(map(self.of, node.parts))
        # Months and days are named in the questionnaire's language, whatever the request's.
        with translation.override(self.scope.locale) if node.value.startswith("format-") else nullcontext():
            result = FUNCTIONS[node.value](*arguments)
        return result[: settings.MAX_TEXT_LENGTH] if isinstance(result, str) else result

    def _chain(self, node: Node) -> Value:
        match node.value[0]:
            case "or":
                return any(boolean(self.of(part)) for part in node.parts)
            case "and":
                return all(boolean(self.of(part)) for part in node.parts)
            case "|":
                return tuple(nodes(*map(self.of, {(each.value or each.column): each for each in node.parts}.values())))
        result = self.of(node.parts[0])
        for sign, part in zip(node.value, node.parts[1:], strict=True):
            other = self.of(part)
            if sign in _ARITHMETIC:
                result = _ARITHMETIC[sign](number(result), number(other))
            else:
                result = any(_COMPARISONS[sign](left, right) for left in nodes(result) for right in nodes(other))
        return result

    def _of_option(self, word: str) -> str:
        if self.option is None:
            return ""
        value = self.option.attributes.get(word, self.option.value if word in ("name", "value") else "")
        return string(value if isinstance(value, str | bool) else float(value))

    def _chance(self, call: Node, size: int) -> bytes:
        return hashlib.shake_256(f"{self.scope.seed} {self._place(call)}".encode()).digest(size)

    def _place(self, call: Node) -> str:
        return f"{self.site} {call.column}" + (f" {self.option.id}" if self.option else "")

    def _if(self, call: Node, condition: Node, then: Node, otherwise: Node) -> Value:
        return self.of(then if boolean(self.of(condition)) else otherwise)

    def _coalesce(self, call: Node, first: Node, second: Node, *others: Node) -> Value:
        return next((value for value in map(self.of, (first, second, *others)) if not is_empty(value)), "")

    def _once(self, call: Node, part: Node) -> Value:
        place, kept = self._place(call), self.scope.kept
        if place not in kept and not is_empty(value := nodes(self.of(part))[0]):
            kept[place] = string(value) if isinstance(value, float) and math.isinf(value) else value
            if isinstance(value, arithmetic.Exact) and value.offset is not None:
                # JSON would keep neither the offset of a date and time nor its exact number of days.
                kept[place], kept[f"{place} offset"] = str(value.fraction), str(value.offset)
        value = kept.get(place, "")
        if offset := kept.get(f"{place} offset"):
            return arithmetic.Exact(Fraction(value), Fraction(offset))
        # Stored as JSON, 3.0 may come back as 3.
        return float(value) if type(value) is int else value

    def _choice_name(self, call: Node, first: Node, second: Node) -> str:
        """XLSForm's order is the value and then the item. The specification's table has it the other way."""
        for item, value in ((second, first), (first, second)):
            if (
                item.kind == "reference"
                and (label := self.scope.label_of(item.value, string(self.of(value)))) is not None
            ):
                return label
        return ""

    def _today(self, call: Node) -> str:
        return timezone.localdate(self.scope.now).isoformat()

    def _now(self, call: Node) -> str:
        return timezone.localtime(self.scope.now).isoformat(timespec="milliseconds")

    def _random(self, call: Node) -> float:
        return int.from_bytes(self._chance(call, 6)) / 2**48

    def _uuid(self, call: Node, length: Node | None = None) -> str:
        if length is None:
            return str(uuid.UUID(bytes=self._chance(call, 16), version=4))
        size = max(whole(self.of(length), settings.MAX_TEXT_LENGTH), 0)
        return self._chance(call, size).hex()[:size]


def is_empty(value: Value) -> bool:
    """As a stored answer, the NaN that arithmetic makes of an empty one is empty again."""
    return string(value) == "" or (isinstance(value, float) and math.isnan(value))


# The functions that need their scope, or that evaluate only some of their arguments.
SPECIAL_FORMS: dict[str, Callable[..., Value]] = {
    "if": Evaluation._if,
    "coalesce": Evaluation._coalesce,
    "once": Evaluation._once,
    "jr:choice-name": Evaluation._choice_name,
    "today": Evaluation._today,
    "now": Evaluation._now,
    "random": Evaluation._random,
    "uuid": Evaluation._uuid,
}
