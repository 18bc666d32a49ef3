"""Infers the data type of an expression, as far as it can be known without any answers.

ODK's answers are numbers, booleans and dates, while ours are text, so a translation has to know each value's type.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from enum import Enum, auto
from graphlib import CycleError, TopologicalSorter

from survey_platform.questionnaires.expressions import moments
from survey_platform.questionnaires.expressions.syntax import Node


class DataType(Enum):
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
    # Days since 1970: DAYS is made from a date, and INSTANT from a date and time.
    DAYS = auto()
    INSTANT = auto()
    MIXED = auto()


NUMERIC = frozenset({DataType.WHOLE, DataType.DECIMAL, DataType.DAYS, DataType.INSTANT})
DATES = frozenset({DataType.DATE, DataType.DATE_TEXT, DataType.DAYS})
FREE_TEXT = frozenset({DataType.TEXT, DataType.TYPED, DataType.MIXED})
INSTANTS = frozenset({DataType.DATETIME, DataType.INSTANT})
BY_PYTHON_TYPE: dict[type, DataType] = {
    object: DataType.TEXT,
    str: DataType.TYPED,
    int: DataType.WHOLE,
    float: DataType.DECIMAL,
    bool: DataType.BOOLEAN,
    date: DataType.DATE,
    datetime: DataType.DATETIME,
    time: DataType.TIME,
}
MATHEMATICS = ("pow", "sqrt", "exp", "exp10", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")

_RESULT_TYPES = {
    **dict.fromkeys(["true", "false", "not", "boolean", "boolean-from-string"], DataType.BOOLEAN),
    **dict.fromkeys(["selected", "contains", "starts-with", "ends-with", "regex"], DataType.BOOLEAN),
    **dict.fromkeys(["int", "floor", "ceiling", "count-selected", "count-non-empty", "string-length"], DataType.WHOLE),
    **dict.fromkeys([*MATHEMATICS, "pi", "random", "decimal-time"], DataType.DECIMAL),
    **dict.fromkeys(["today", "date"], DataType.DATE),
    **dict.fromkeys(["now", "date-time"], DataType.DATETIME),
}
_AS_NUMBERS = {
    **dict.fromkeys(
        [DataType.WHOLE, DataType.DIGITS, DataType.BOOLEAN, DataType.CALCULATED_BOOLEAN, DataType.EMPTY], DataType.WHOLE
    ),
    **dict.fromkeys(DATES, DataType.DAYS),
    **dict.fromkeys(INSTANTS, DataType.INSTANT),
}
# A mix of types gets the first of these types that covers them all.
_WIDER = (
    (DataType.DECIMAL, {DataType.WHOLE, DataType.DECIMAL}),
    (DataType.CALCULATED_BOOLEAN, {DataType.BOOLEAN, DataType.CALCULATED_BOOLEAN}),
    (DataType.DATE_TEXT, {DataType.DATE, DataType.DATE_TEXT}),
    (DataType.DATETIME, {DataType.DATE, DataType.DATE_TEXT, DataType.DATETIME}),
    (DataType.INSTANT, {DataType.DAYS, DataType.INSTANT}),
    (DataType.TEXT, {DataType.TEXT, DataType.TYPED, DataType.DIGITS, DataType.DATE_TEXT}),
)


@dataclass(frozen=True)
class TypeInference:
    # The type of each answer, by the name in `${}`.
    answers: Mapping[str, DataType]
    dot: DataType = DataType.TEXT

    def of(self, node: Node) -> DataType:
        match node.kind:
            case "literal":
                return _of_literal(node.value)
            case "reference":
                return self.answers.get(node.value, DataType.TEXT)
            case "dot":
                return self.dot
            case "word":
                return DataType.TEXT
            case "negative":
                return DataType.WHOLE if self._as_number(node.parts[0]) is DataType.WHOLE else DataType.DECIMAL
            case "chain":
                return self._of_chain(node)
        return self._of_call(node)

    def _as_number(self, node: Node) -> DataType:
        return _AS_NUMBERS.get(self.of(node), DataType.DECIMAL)

    def _of_chain(self, node: Node) -> DataType:
        if node.value[0] == "|":
            return _widest(map(self.of, node.parts))
        if node.value[0] not in ("+", "-", "*", "div", "mod"):
            return DataType.BOOLEAN
        types = list(map(self._as_number, node.parts))
        if node.value[0] in ("+", "-"):
            # A date minus a date is a duration. A date plus a duration is a date.
            signs = [sign for sign, term in zip(("+", *node.value), types, strict=True) if term in DATES | INSTANTS]
            if signs.count("+") != signs.count("-"):
                return DataType.INSTANT if DataType.INSTANT in types else DataType.DAYS
        is_whole = set(types) <= {DataType.WHOLE, DataType.DAYS} and "div" not in node.value
        return DataType.WHOLE if is_whole else DataType.DECIMAL

    def _of_call(self, call: Node) -> DataType:
        match call.value:
            case "if":
                return _widest(map(self.of, call.parts[1:]))
            case "coalesce" | "once":
                return _widest(map(self.of, call.parts))
            case "number" | "decimal-date-time" | "abs" | "min" | "max" | "sum" | "only-numbers":
                widest = _widest(map(self._as_number, call.parts))
                return widest if widest in NUMERIC else DataType.DECIMAL
            case "round":
                return DataType.WHOLE if len(call.parts) == 1 else DataType.DECIMAL
            case "format-date" | "format-date-time" if call.parts and call.parts[-1].value == "%Y-%m-%d":
                return DataType.DATE_TEXT
        return _RESULT_TYPES.get(call.value, DataType.TEXT)


def infer_calculation_types(
    answers: Mapping[str, DataType],
    calculations: Mapping[str, Node],
    stored: Callable[[str, DataType], DataType] = lambda name, result: result,
) -> dict[str, DataType]:
    """Return `answers` plus each calculation's type. `stored` maps its name and result type to the type it keeps."""
    found = dict(answers)
    dependencies = {
        name: {node.value for node in tree.walk() if node.kind == "reference"} & calculations.keys()
        for name, tree in calculations.items()
    }
    # A cycle is reported when the definition is checked.
    with suppress(CycleError):
        for name in TopologicalSorter(dependencies).static_order():
            data_type = stored(name, TypeInference(found).of(calculations[name]))
            found[name] = DataType.CALCULATED_BOOLEAN if data_type is DataType.BOOLEAN else data_type
    return found


def _of_literal(value: str | float) -> DataType:
    if isinstance(value, float):
        return DataType.WHOLE if value.is_integer() else DataType.DECIMAL
    if found := moments.parse_iso(value):
        return DataType.DATETIME if isinstance(found, datetime) else DataType.DATE_TEXT
    return DataType.TIME if moments.is_clock(value) else DataType.TEXT if value else DataType.EMPTY


def _widest(types: Iterable[DataType]) -> DataType:
    given = set(types) - {DataType.EMPTY}
    if len(given) <= 1:
        return next(iter(given), DataType.EMPTY)
    return next((wider for wider, covered in _WIDER if given <= covered), DataType.MIXED)
