"""What sort of value an expression gives, as far as that is known without any answers.

ODK's answers are numbers, booleans and dates, where ours are text. So a translation has to know which is which.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from enum import Enum, auto
from graphlib import CycleError, TopologicalSorter

from survey_platform.questionnaires.expressions import moments
from survey_platform.questionnaires.expressions.syntax import Node


class Sort(Enum):
    EMPTY = auto()
    TEXT = auto()
    # Text that a respondent typed.
    TYPED = auto()
    # A choice whose values are all whole numbers. It is text in ODK too.
    DIGITS = auto()
    WHOLE = auto()
    DECIMAL = auto()
    BOOLEAN = auto()
    # A calculation's boolean, as another expression reads it: text here, and a boolean in ODK.
    CALCULATED_BOOLEAN = auto()
    DATE = auto()
    # A date that ODK knows only as text.
    DATE_TEXT = auto()
    DATETIME = auto()
    TIME = auto()
    # Days since 1970, made from a date and from a date and time.
    DAYS = auto()
    INSTANT = auto()
    MIXED = auto()


NUMERIC = frozenset({Sort.WHOLE, Sort.DECIMAL, Sort.DAYS, Sort.INSTANT})
DATES = frozenset({Sort.DATE, Sort.DATE_TEXT, Sort.DAYS})
INSTANTS = frozenset({Sort.DATETIME, Sort.INSTANT})
OF_VALUE_TYPES: dict[type, Sort] = {
    object: Sort.TEXT,
    str: Sort.TYPED,
    int: Sort.WHOLE,
    float: Sort.DECIMAL,
    bool: Sort.BOOLEAN,
    date: Sort.DATE,
    datetime: Sort.DATETIME,
    time: Sort.TIME,
}
MATHEMATICS = ("pow", "sqrt", "exp", "exp10", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")

_TESTS = ("true", "false", "not", "boolean", "boolean-from-string", "selected", "contains", "starts-with", "ends-with")
_RESULTS = {
    **dict.fromkeys([*_TESTS, "regex"], Sort.BOOLEAN),
    **dict.fromkeys(["int", "floor", "ceiling", "count-selected", "count-non-empty", "string-length"], Sort.WHOLE),
    **dict.fromkeys([*MATHEMATICS, "pi", "random", "decimal-time"], Sort.DECIMAL),
    **dict.fromkeys(["today", "date"], Sort.DATE),
    **dict.fromkeys(["now", "date-time"], Sort.DATETIME),
}
_AS_NUMBERS = {
    **dict.fromkeys([Sort.WHOLE, Sort.DIGITS, Sort.BOOLEAN, Sort.CALCULATED_BOOLEAN, Sort.EMPTY], Sort.WHOLE),
    **dict.fromkeys(DATES, Sort.DAYS),
    **dict.fromkeys(INSTANTS, Sort.INSTANT),
}
# Values of several sorts have the first of these that covers them all.
_WIDER = (
    (Sort.DECIMAL, {Sort.WHOLE, Sort.DECIMAL}),
    (Sort.CALCULATED_BOOLEAN, {Sort.BOOLEAN, Sort.CALCULATED_BOOLEAN}),
    (Sort.DATE_TEXT, {Sort.DATE, Sort.DATE_TEXT}),
    (Sort.DATETIME, {Sort.DATE, Sort.DATE_TEXT, Sort.DATETIME}),
    (Sort.INSTANT, {Sort.DAYS, Sort.INSTANT}),
    (Sort.TEXT, {Sort.TEXT, Sort.TYPED, Sort.DIGITS, Sort.DATE_TEXT}),
)


@dataclass(frozen=True)
class Sorts:
    # By the name in `${}`.
    answers: Mapping[str, Sort]
    dot: Sort = Sort.TEXT

    def of(self, node: Node) -> Sort:
        match node.kind:
            case "literal":
                return _of_literal(node.value)
            case "reference":
                return self.answers.get(node.value, Sort.TEXT)
            case "dot":
                return self.dot
            case "word":
                return Sort.TEXT
            case "negative":
                return Sort.WHOLE if self._as_number(node.parts[0]) is Sort.WHOLE else Sort.DECIMAL
            case "chain":
                return self._of_chain(node)
        return self._of_call(node)

    def _as_number(self, node: Node) -> Sort:
        return _AS_NUMBERS.get(self.of(node), Sort.DECIMAL)

    def _of_chain(self, node: Node) -> Sort:
        if node.value[0] == "|":
            return _widest(map(self.of, node.parts))
        if node.value[0] not in ("+", "-", "*", "div", "mod"):
            return Sort.BOOLEAN
        sorts = list(map(self._as_number, node.parts))
        if node.value[0] in ("+", "-"):
            # One moment less another is a duration. A moment plus a duration is a moment.
            signs = [sign for sign, sort in zip(("+", *node.value), sorts, strict=True) if sort in DATES | INSTANTS]
            if signs.count("+") != signs.count("-"):
                return Sort.INSTANT if Sort.INSTANT in sorts else Sort.DAYS
        return Sort.WHOLE if set(sorts) <= {Sort.WHOLE, Sort.DAYS} and "div" not in node.value else Sort.DECIMAL

    def _of_call(self, call: Node) -> Sort:
        match call.value:
            case "if":
                return _widest(map(self.of, call.parts[1:]))
            case "coalesce" | "once":
                return _widest(map(self.of, call.parts))
            case "number" | "decimal-date-time" | "abs" | "min" | "max" | "sum" | "only-numbers":
                widest = _widest(map(self._as_number, call.parts))
                return widest if widest in NUMERIC else Sort.DECIMAL
            case "round":
                return Sort.WHOLE if len(call.parts) == 1 else Sort.DECIMAL
            case "format-date" | "format-date-time" if call.parts and call.parts[-1].value == "%Y-%m-%d":
                return Sort.DATE_TEXT
        return _RESULTS.get(call.value, Sort.TEXT)


def with_calculations(
    answers: Mapping[str, Sort],
    calculations: Mapping[str, Node],
    stored: Callable[[str, Sort], Sort] = lambda name, sort: sort,
) -> dict[str, Sort]:
    """`stored` gives the sort that a calculation keeps, given its name and the sort of its result."""
    found = dict(answers)
    needs = {
        name: {node.value for node in tree.walk() if node.kind == "reference"} & calculations.keys()
        for name, tree in calculations.items()
    }
    # A cycle is reported when the definition is checked.
    with suppress(CycleError):
        for name in TopologicalSorter(needs).static_order():
            sort = stored(name, Sorts(found).of(calculations[name]))
            found[name] = Sort.CALCULATED_BOOLEAN if sort is Sort.BOOLEAN else sort
    return found


def _of_literal(value: str | float) -> Sort:
    if isinstance(value, float):
        return Sort.WHOLE if value.is_integer() else Sort.DECIMAL
    if found := moments.parse_iso(value):
        return Sort.DATETIME if isinstance(found, datetime) else Sort.DATE_TEXT
    return Sort.TIME if moments.is_clock(value) else Sort.TEXT if value else Sort.EMPTY


def _widest(sorts: Iterable[Sort]) -> Sort:
    given = set(sorts) - {Sort.EMPTY}
    if len(given) <= 1:
        return next(iter(given), Sort.EMPTY)
    return next((wider for wider, covered in _WIDER if given <= covered), Sort.MIXED)
