"""Evaluates a parsed expression. Whatever the answers are, it returns a value and never raises."""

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
    """What an expression can read: one respondent's answers and circumstances."""

    now: datetime
    seed: str
    kept: dict[str, Single]

    @property
    def locale(self) -> str: ...
    def read(self, reference: str) -> Single: ...
    def label_of(self, reference: str, value: str) -> str | None: ...


def _numeric_comparison(compare: Callable[[float, float], bool]) -> Callable[[Single, Single], bool]:
    return lambda left, right: compare(*arithmetic.comparable(number(left), number(right)))


def _equal(left: Single, right: Single) -> bool:
    if isinstance(left, bool) or isinstance(right, bool):
        return boolean(left) == boolean(right)
    if isinstance(left, float) or isinstance(right, float) or (left != right and _are_temporal(left, right)):
        return _numeric_comparison(operator.eq)(left, right)
    return left == right


def _are_temporal(*texts: str) -> bool:
    """Return whether all are times, or all are dates or datetimes. An option's value never counts as one."""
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
    "<": _numeric_comparison(operator.lt),
    "<=": _numeric_comparison(operator.le),
    ">": _numeric_comparison(operator.gt),
    ">=": _numeric_comparison(operator.ge),
}


@dataclass
class Evaluation:
    scope: Scope
    # Identifies the expression, so that each `random()`, `uuid()` or `once()` in it always gives the same value.
    expression_key: str
    own_name: str = ""
    # In an option filter: the option being tried.
    option: Option | None = None

    def evaluate(self, node: Node) -> Value:
        match node.kind:
            case "literal":
                return node.value  # type: ignore[no-any-return]
            case "reference":
                return self.scope.read(node.value)
            case "dot":
                return self._option_attribute("value") if self.option else self.scope.read(self.own_name)
            case "word":
                return self._option_attribute(node.value)
            case "negative":
                return arithmetic.negate(number(self.evaluate(node.parts[0])))
            case "chain":
                return self._evaluate_chain(node)
        if special := SPECIAL_FORMS.get(node.value):
            return special(self, node, *node.parts)
        arguments = list(map(self.evaluate, node.parts))
        # Months and days are named in the questionnaire's language, whatever the request's.
        with translation.override(self.scope.locale) if node.value.startswith("format-") else nullcontext():
            result = FUNCTIONS[node.value](*arguments)
        return result[: settings.MAX_TEXT_LENGTH] if isinstance(result, str) else result

    def _evaluate_chain(self, node: Node) -> Value:
        match node.value[0]:
            case "or":
                return any(boolean(self.evaluate(part)) for part in node.parts)
            case "and":
                return all(boolean(self.evaluate(part)) for part in node.parts)
            case "|":
                distinct = {(part.value or part.column): part for part in node.parts}
                return tuple(nodes(*map(self.evaluate, distinct.values())))
        result = self.evaluate(node.parts[0])
        for sign, part in zip(node.value, node.parts[1:], strict=True):
            other = self.evaluate(part)
            if sign in _ARITHMETIC:
                result = _ARITHMETIC[sign](number(result), number(other))
            else:
                result = any(_COMPARISONS[sign](left, right) for left in nodes(result) for right in nodes(other))
        return result

    def _option_attribute(self, word: str) -> str:
        if self.option is None:
            return ""
        value = self.option.attributes.get(word, self.option.value if word in ("name", "value") else "")
        return string(value if isinstance(value, str | bool) else float(value))

    def _seeded_bytes(self, call: Node, size: int) -> bytes:
        return hashlib.shake_256(f"{self.scope.seed} {self._call_key(call)}".encode()).digest(size)

    def _call_key(self, call: Node) -> str:
        return f"{self.expression_key} {call.column}" + (f" {self.option.id}" if self.option else "")

    def _if(self, call: Node, condition: Node, then: Node, otherwise: Node) -> Value:
        return self.evaluate(then if boolean(self.evaluate(condition)) else otherwise)

    def _coalesce(self, call: Node, first: Node, second: Node, *others: Node) -> Value:
        return next((value for value in map(self.evaluate, (first, second, *others)) if not is_empty(value)), "")

    def _once(self, call: Node, part: Node) -> Value:
        key, kept = self._call_key(call), self.scope.kept
        if key not in kept and not is_empty(value := nodes(self.evaluate(part))[0]):
            kept[key] = string(value) if isinstance(value, float) and math.isinf(value) else value
            if isinstance(value, arithmetic.Exact) and value.offset is not None:
                # JSON would keep neither the offset of a date and time nor its exact number of days.
                kept[key], kept[f"{key} offset"] = str(value.fraction), str(value.offset)
        value = kept.get(key, "")
        if offset := kept.get(f"{key} offset"):
            return arithmetic.Exact(Fraction(value), Fraction(offset))
        # Stored as JSON, 3.0 may come back as 3.
        return float(value) if type(value) is int else value

    def _choice_name(self, call: Node, first: Node, second: Node) -> str:
        """Implement `jr:choice-name` for both orders of its arguments, since XLSForm and the specification differ."""
        for item, value in ((second, first), (first, second)):
            label = self.scope.label_of(item.value, string(self.evaluate(value))) if item.kind == "reference" else None
            if label is not None:
                return label
        return ""

    def _today(self, call: Node) -> str:
        return timezone.localdate(self.scope.now).isoformat()

    def _now(self, call: Node) -> str:
        return timezone.localtime(self.scope.now).isoformat(timespec="milliseconds")

    def _random(self, call: Node) -> float:
        return int.from_bytes(self._seeded_bytes(call, 6)) / 2**48

    def _uuid(self, call: Node, length: Node | None = None) -> str:
        if length is None:
            return str(uuid.UUID(bytes=self._seeded_bytes(call, 16), version=4))
        size = max(whole(self.evaluate(length), settings.MAX_TEXT_LENGTH), 0)
        return self._seeded_bytes(call, size).hex()[:size]


def is_empty(value: Value) -> bool:
    """Return whether a value is empty. NaN is too, because arithmetic on an empty answer gives NaN."""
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
