"""How XLSForm says what it has no words for. An export writes these, and an import knows them again."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime, time

from django.utils.text import slugify

from survey_platform.questionnaires.definition import Document, Scalar, spelled
from survey_platform.questionnaires.expressions.casts import number, string
from survey_platform.questionnaires.expressions.syntax import Node, parse
from survey_platform.questionnaires.types import ANY_TEXT, ITEM_TYPES, ItemType, Shape, type_named

# The keys that become part of a constraint.
LIMITS = ("min", "max", "regex")
EXPRESSIONS = ("relevant", "required", "constraint", "calculation", "option_filter", "default_expression")


def declared_type(keys: Document) -> ItemType:
    """Return the type that an item, or a row's own column, names. A missing or unknown one counts as text."""
    return type_named(name if (name := str(keys.get("type"))) in ITEM_TYPES else ANY_TEXT)


def literal(text: str) -> str:
    """XPath has no escapes."""
    if "'" not in text:
        return f"'{text}'"
    return f'"{text}"' if '"' not in text else "concat('" + text.replace("'", "', \"'\", '") + "')"


def choice_name(value: Scalar) -> str:
    """Spaces part the names in an answer, so a name cannot hold one."""
    return re.sub(r"[\s~]", "_", spelled(value))


def renames_choices(item: Document) -> bool:
    return any(choice_name(option["value"]) != spelled(option["value"]) for option in item.get("options") or ())


def odk_name(name: str) -> str:
    """ODK refuses a name with letters that are not Western European."""
    if re.fullmatch(r"[\w.À-ÖØ-öø-ÿ-]+", name, re.ASCII):
        return name
    plain = slugify(name).replace("-", "_")
    return plain if plain[:1].isalpha() else f"q{plain}"


def whole_match(pattern: str) -> str:
    """Ours is searched for, while ODK Collect matches the whole answer."""
    is_whole = re.fullmatch(r"\^[^|]*(?<!\\)\$", pattern)
    return pattern if is_whole else rf"^[\s\S]*(?:{pattern})[\s\S]*$"


def row_name(matrix: Document, row: Document) -> str:
    plain = spelled(row["value"])
    part = plain if re.fullmatch(r"[\w.-]{1,60}", plain) else f"row_{matrix['rows'].index(row) + 1}"
    return f"{matrix['name']}.{part}"


def limits_of(item: Document) -> str:
    """The constraint that does the work of an item's type, limits and exclusive options."""
    return " and ".join(_limits(item))


def _limits(item: Document) -> Iterator[str]:
    kind = type_named(item["type"])
    alone = [
        f"selected(., {literal(choice_name(each['value']))})"
        for each in item.get("options") or ()
        if each.get("exclusive")
    ]
    for key, sign in (("min", ">="), ("max", "<=")):
        if item.get(key) not in (None, "") and not kind.is_scale:
            bound = _bound(kind, sign, item[key])
            yield f"({' or '.join([bound, *alone])})" if alone else bound
    if alone:
        yield f"(count-selected(.) = 1 or not({' or '.join(alone)}))"
    if kind.xlsform_constraint:
        yield kind.xlsform_constraint
    if pattern := str(item.get("regex") or ""):
        yield f"regex(., {literal(whole_match(pattern))})"


def _bound(kind: ItemType, sign: str, limit: Scalar) -> str:
    text = string(limit) if isinstance(limit, float) else spelled(limit)
    if kind.shape is Shape.LIST:
        return f"count-selected(.) {sign} {text}"
    if kind.value_type is date:
        return f". {sign} date('{text}')"
    if kind.value_type is datetime:
        return f"decimal-date-time(.) {sign} decimal-date-time('{(text + ':00')[:19]}')"
    if kind.value_type is time:
        return f"round(decimal-time(.) * 86400) {sign} {number(text.zfill(5)) * 86_400:.0f}"
    return f"string-length(.) {sign} {text}" if kind.value_type is str else f". {sign} {text}"


def phrases_of(items: Iterable[Document]) -> dict[str, str]:
    """Pieces of our expressions, each with what an export writes in its place, to know them in an edited cell."""
    phrases = {}
    for item in items:
        reference = f"${{{item['name']}}}"
        if declared_type(item).value_type is bool:
            phrases[reference] = f"if({reference} = '', '', {reference} = 'true')"
        if rows := {f"${{{item['name']}.{spelled(row['value'])}}}": row for row in item.get("rows") or ()}:
            named = {ours: f"${{{row_name(item, row)}}}" for ours, row in rows.items()}
            phrases |= named | {reference: f"normalize-space(join(' ', {', '.join(named.values())}))"}
        for value in (option["value"] for option in item.get("options") or ()):
            if choice_name(value) != spelled(value):
                for form in ("selected({}, {})", "{} = {}", "{} != {}"):
                    ours, theirs = (form.format(reference, literal(each(value))) for each in (spelled, choice_name))
                    phrases[ours] = theirs
    return {ours: theirs for ours, theirs in phrases.items() if ours != theirs}


def rephrased(expression: str, phrases: Mapping[str, str]) -> str:
    present = sorted((each for each in phrases if each in expression), key=len, reverse=True)
    if not present:
        return expression
    # The item of jr:choice-name() stands in quotes, and is no value.
    pattern = r"'\$\{[^{}]+\}'|" + "|".join(map(re.escape, present))
    return re.sub(pattern, lambda found: phrases.get(found[0], found[0]), expression)


def replace_nodes(expression: str, replacement: Callable[[Node], str | None]) -> str:
    """Rewrites dots and bare words where they stand."""
    for node in sorted(parse(expression).walk(), key=lambda node: -node.column):
        written, start = "." if node.kind == "dot" else str(node.value), node.column - 1
        if (new := replacement(node)) and expression.startswith(written, start):
            expression = expression[:start] + new + expression[start + len(written) :]
    return expression


def own_phrases(item: Document) -> dict[str, str]:
    """The same for a constraint, where a dot is the item's answer."""
    reference = f"${{{item['name']}}}"
    phrases = phrases_of([item]) if declared_type(item).value_type is not bool and not item.get("rows") else {}
    return {ours.replace(reference, "."): theirs.replace(reference, ".") for ours, theirs in phrases.items()}
