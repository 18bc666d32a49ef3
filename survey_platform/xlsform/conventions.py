"""Conventions for writing what XLSForm has no syntax for. An export writes them, and an import recognises them."""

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
    """Return the type that an item, or a row's extras, names. A missing or unknown one counts as text."""
    return type_named(name if (name := str(keys.get("type"))) in ITEM_TYPES else ANY_TEXT)


def literal(text: str) -> str:
    """Quote a text as an XPath string. XPath has no escapes, so a text with both kinds of quote needs `concat`."""
    if "'" not in text:
        return f"'{text}'"
    return f'"{text}"' if '"' not in text else "concat('" + text.replace("'", "', \"'\", '") + "')"


def choice_name(value: Scalar) -> str:
    """Return the XLSForm name of an option. It cannot hold spaces, which separate the names in an answer."""
    return re.sub(r"[\s~]", "_", spelled(value))


def renames_choices(item: Document) -> bool:
    return any(choice_name(option["value"]) != spelled(option["value"]) for option in item.get("options") or ())


def odk_name(name: str) -> str:
    """Return a name that ODK accepts. It refuses letters that are not Western European."""
    if re.fullmatch(r"[\w.À-ÖØ-öø-ÿ-]+", name, re.ASCII):
        return name
    plain = slugify(name).replace("-", "_")
    return plain if plain[:1].isalpha() else f"q{plain}"


def whole_match(pattern: str) -> str:
    """Adapt a pattern that is searched for, as ours are, to ODK Collect, which matches the whole answer."""
    is_whole = re.fullmatch(r"\^[^|]*(?<!\\)\$", pattern)
    return pattern if is_whole else rf"^[\s\S]*(?:{pattern})[\s\S]*$"


def row_name(matrix: Document, row: Document) -> str:
    plain = spelled(row["value"])
    part = plain if re.fullmatch(r"[\w.-]{1,60}", plain) else f"row_{matrix['rows'].index(row) + 1}"
    return f"{matrix['name']}.{part}"


def limits_constraint(item: Document) -> str:
    """Return the XLSForm constraint that enforces an item's type, limits and exclusive options."""
    return " and ".join(_limits(item))


def _limits(item: Document) -> Iterator[str]:
    item_type = type_named(item["type"])
    names = [choice_name(option["value"]) for option in item.get("options") or () if option.get("exclusive")]
    exclusive = [f"selected(., {literal(name)})" for name in names]
    for key, sign in (("min", ">="), ("max", "<=")):
        if item.get(key) not in (None, "") and not item_type.is_scale:
            bound = _bound(item_type, sign, item[key])
            yield f"({' or '.join([bound, *exclusive])})" if exclusive else bound
    if exclusive:
        yield f"(count-selected(.) = 1 or not({' or '.join(exclusive)}))"
    if item_type.xlsform_constraint:
        yield item_type.xlsform_constraint
    if pattern := str(item.get("regex") or ""):
        yield f"regex(., {literal(whole_match(pattern))})"


def _bound(item_type: ItemType, sign: str, limit: Scalar) -> str:
    text = string(limit) if isinstance(limit, float) else spelled(limit)
    if item_type.shape is Shape.LIST:
        return f"count-selected(.) {sign} {text}"
    if item_type.value_type is date:
        return f". {sign} date('{text}')"
    if item_type.value_type is datetime:
        return f"decimal-date-time(.) {sign} decimal-date-time('{(text + ':00')[:19]}')"
    if item_type.value_type is time:
        return f"round(decimal-time(.) * 86400) {sign} {number(text.zfill(5)) * 86_400:.0f}"
    return f"string-length(.) {sign} {text}" if item_type.value_type is str else f". {sign} {text}"


def phrases_of(items: Iterable[Document]) -> dict[str, str]:
    """Map fragments of our expressions to what an export writes for them, to recognise them in an edited cell."""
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
                    ours, odk = (form.format(reference, literal(spell(value))) for spell in (spelled, choice_name))
                    phrases[ours] = odk
    return {ours: odk for ours, odk in phrases.items() if ours != odk}


def replace_phrases(expression: str, phrases: Mapping[str, str]) -> str:
    present = sorted((phrase for phrase in phrases if phrase in expression), key=len, reverse=True)
    if not present:
        return expression
    # Skip the quoted reference in jr:choice-name(), which names an item and is not a value.
    pattern = r"'\$\{[^{}]+\}'|" + "|".join(map(re.escape, present))
    return re.sub(pattern, lambda found: phrases.get(found[0], found[0]), expression)


def replace_nodes(expression: str, replacement: Callable[[Node], str | None]) -> str:
    """Replace dots and bare words in an expression, and leave the rest of its text as it is."""
    for node in sorted(parse(expression).walk(), key=lambda node: -node.column):
        old, start = "." if node.kind == "dot" else str(node.value), node.column - 1
        if (new := replacement(node)) and expression.startswith(old, start):
            expression = expression[:start] + new + expression[start + len(old) :]
    return expression


def constraint_phrases(item: Document) -> dict[str, str]:
    """Like `phrases_of`, but for an item's constraint, where a dot stands for its answer."""
    reference = f"${{{item['name']}}}"
    phrases = phrases_of([item]) if declared_type(item).value_type is not bool and not item.get("rows") else {}
    return {ours.replace(reference, "."): odk.replace(reference, ".") for ours, odk in phrases.items()}
