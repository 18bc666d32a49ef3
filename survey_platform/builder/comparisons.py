"""Finds where an expression compares an answer with a value that the question cannot have."""

import operator
from collections.abc import Iterator

from survey_platform.questionnaires.definition import Item, Option, Scalar, spelled
from survey_platform.questionnaires.expressions.syntax import Node
from survey_platform.questionnaires.logic import Logic
from survey_platform.questionnaires.types import Shape, type_of

_SIGNS = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SELECTED = "selected"
_NUMERIC = {"<", "<=", ">", ">=", "+", "-", "*", "div", "mod", "number", "int", "round"}


def mismatches(logic: Logic, tree: Node, *, own: Item | None = None) -> Iterator[str]:
    """Describe each bad comparison, as the end of a sentence. In a constraint, `own` is the item that `.` means."""
    for operand in _numeric_operands(tree):
        item = own if operand.kind == "dot" else logic.items.get(operand.value) if operand.kind == "reference" else None
        if item and type_of(item).shape in (Shape.LIST, Shape.ORDER, Shape.MAP) and item.max != 1:
            yield f"takes “{item.label}” as one number, which fails when its answer has several options."
    for sign, first, second in _comparisons(tree):
        for answer, other in [(first, second), (second, first)]:
            is_one_rank = answer.kind == "call" and answer.value == "selected-at"
            named = answer.parts[0] if is_one_rank else answer
            name, row = logic.target(named.value) if named.kind == "reference" else ("", None)
            item = own if named.kind == "dot" else logic.items.get(name)
            value = _literal(other)
            # XLSForm authors write 'NaN', like '', for no answer.
            if item is None or value is None or value in ("", "NaN"):
                continue
            if type_of(item).is_scale:
                yield from _rating_mismatches(item, sign, value, is_reversed=answer is second)
            elif sign in ("=", "!=", _SELECTED):
                yield from _choice_mismatches(item, value, is_whole=sign != _SELECTED and not row and not is_one_rank)


def unreachable_options(logic: Logic, item: Item) -> Iterator[str]:
    """Warn of options in a cascading select whose attribute names an option that the parent question lacks."""
    for sign, first, second in _comparisons(logic.trees[item.option_filter]) if item.option_filter else ():
        sides = {first.kind: first.value, second.kind: second.value}
        parent = logic.items.get(sides["reference"]) if sides.keys() == {"reference", "word"} else None
        if sign not in ("=", _SELECTED) or not parent or not parent.options:
            continue
        values = {spelled(option.value) for option in parent.options}
        for option in item.options:
            wanted = [spelled(variant.attributes.get(sides["word"], "")) for variant in (option, *option.alternatives)]
            if all(wanted) and values.isdisjoint(part for value in wanted for part in (value, *value.split())):
                yield f"Some of its options are only for “{wanted[0]}”, which “{parent.label}” does not have."


def options_without_attributes(logic: Logic, item: Item) -> Iterator[str]:
    """Warn of an option that lacks an attribute which the filter needs, as any option added in the builder does."""
    if not item.option_filter:
        return
    tree = logic.trees[item.option_filter]
    words = {node.value for node in tree.walk() if node.kind == "word"} - {"name", "value"}
    for option in item.options:
        missing = sorted(word for word in words if option.attributes.get(word, "") == "")
        if missing and all(_rules_out(tree, variant) for variant in (option, *option.alternatives)):
            yield f"Its filter never offers “{option.label}”, which has no attribute “{missing[0]}”. Add it under JSON."
            return


def _rules_out(node: Node, option: Option) -> bool:
    """Return whether this part of a filter is false for the option, whatever the answers are."""
    sign = node.value[0] if node.kind == "chain" else node.value if node.kind == "call" else ""
    if sign in ("and", "or"):
        return (any if sign == "and" else all)(_rules_out(part, option) for part in node.parts)
    word = next((part.value for part in node.parts if part.kind == "word"), None)
    if word is None or sign not in (*_SIGNS, _SELECTED):
        return False
    literals = {spelled(part.value) for part in node.parts if part.kind == "literal"}
    if word in ("name", "value"):
        return sign == "=" and bool(literals) and spelled(option.value) not in literals
    return option.attributes.get(word, "") == "" and "" not in literals


def _numeric_operands(tree: Node) -> Iterator[Node]:
    for node in tree.walk():
        if node.kind in ("chain", "call") and (node.value[0] if node.kind == "chain" else node.value) in _NUMERIC:
            yield from node.parts


def _comparisons(tree: Node) -> Iterator[tuple[str, Node, Node]]:
    for node in tree.walk():
        if node.kind == "call" and node.value == _SELECTED:
            yield _SELECTED, node.parts[0], node.parts[1]
        elif node.kind == "chain" and len(node.parts) == 2 and node.value[0] in (*_SIGNS, "!="):
            yield node.value[0], node.parts[0], node.parts[1]


def _literal(node: Node) -> str | float | None:
    if node.kind == "negative" and isinstance(number := _literal(node.parts[0]), float):
        return -number
    return node.value if node.kind == "literal" else None


def _as_number(value: Scalar) -> float | None:
    try:
        return float(value)
    except ValueError:
        return None


def _option_for(item: Item, value: str | float) -> Option | None:
    if isinstance(value, str):
        return next((option for option in item.options if spelled(option.value) == value.strip()), None)
    return next((option for option in item.options if _as_number(option.value) == value), None)


def _rating_mismatches(item: Item, sign: str, value: str | float, *, is_reversed: bool) -> Iterator[str]:
    number, compare = _as_number(value), _SIGNS.get(sign, operator.eq)
    points = range(item.min, item.max + 1)
    if number is None or not any(compare(*((number, point) if is_reversed else (point, number))) for point in points):
        yield f"compares “{item.label}” with {spelled(value)}, but its scale is {item.min} to {item.max}."


def _choice_mismatches(item: Item, value: str | float, *, is_whole: bool) -> Iterator[str]:
    """Check a comparison with a choice. `is_whole` means the whole answer is compared, not one tick, row or rank."""
    if type_of(item).value_type is bool and is_whole and isinstance(value, str):
        yield f"compares “{item.label}” with “{value}”, but that question is answered with yes or no. Choose it again."
    if not item.options:
        return
    option = _option_for(item, value)
    if option is None:
        # A whole answer of several options is their values with spaces between.
        if type_of(item).shape is Shape.CHOICE or not all(_option_for(item, part) for part in spelled(value).split()):
            yield f"uses the option “{spelled(value)}”, which “{item.label}” does not have."
    elif is_whole and type_of(item).shape is Shape.LIST and not option.exclusive and item.max != 1:
        yield f"matches “{option.label}” in “{item.label}” only when nothing else is ticked. Use “includes”."
    elif is_whole and (type_of(item).shape is Shape.ORDER or len(item.rows) > 1):
        yield f"compares the whole answer to “{item.label}” with the one option “{option.label}”."
