"""Applies spreadsheet number formats, to get the text that a cell shows: `02134` for 2134 in the format `00000`."""

import math
import operator
import re
from decimal import Decimal

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_DIGITS = ("0", "#", "?")
_LONGEST_FORMAT = 255


def displayed_text(number: float, code: str, saved_text: str) -> str:
    """Return the text that a cell shows, or "" if the plain number will do. Some files store it, as `saved_text`.

    A format never takes digits away, and thousands are not grouped: the mark would depend on the reader's country.
    """
    if not math.isfinite(number):
        return ""
    exact = Decimal(repr(number)).normalize()
    if saved_text and "".join(map(str, exact.as_tuple().digits)) in re.sub(r"\D", "", saved_text):
        return saved_text
    if code and len(code) <= _LONGEST_FORMAT and (text := _apply_format(exact, code)):
        return text
    # Python would write 1e-05, and would add digits of binary noise to a huge number.
    return f"{exact:f}" if 2**53 <= abs(number) < 1e30 or 1e-10 < abs(number) < 1e-4 else ""


def _apply_format(number: Decimal, code: str) -> str:
    tokens, needs_sign = _section(number, code)
    placeholders = [index for index, token in enumerate(tokens) if token in _DIGITS]
    is_fraction = "/" in tokens and "?" in tokens
    if not placeholders or is_fraction or {"E", "e"} & set(tokens):
        return ""
    whole, _, decimals = f"{(abs(number) * 100 ** tokens.count('%')).normalize():f}".partition(".")
    point = tokens.index(".") if "." in tokens else placeholders[-1] + 1
    # A comma after the digits divides by a thousand, and several points are a way to write 123.456.789.
    if (
        tokens[point - 1 : point] == [","]
        or tokens[placeholders[-1] + 1 : placeholders[-1] + 2] == [","]
        or tokens.count(".") > 1
    ):
        return ""
    after = tokens[point:]
    decimals = decimals.ljust(after.count("0"), "0")
    suffix = "".join(_literal(token) for token in after if token not in (*_DIGITS, "."))
    text = _fill_placeholders(tokens[:point], whole) + (f".{decimals}" if decimals else "") + suffix
    return ("-" if needs_sign else "") + text.strip()


def _section(number: Decimal, code: str) -> tuple[list[str], bool]:
    """Return the tokens of the format's section for this number, and whether a minus sign must still be added."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if not _CONDITION.search(code):
        has_own = number < 0 and len(sections) > 1 and bool({"-", "\\-", "(", "\\("} & set(sections[1]))
        return (sections[1], False) if has_own else (sections[0], number < 0)
    for tokens in sections:
        condition = _CONDITION.search("".join(tokens))
        if not condition or _COMPARISONS[condition[1]](number, Decimal(condition[2])):
            return tokens, number < 0
    return [], False


def _fill_placeholders(tokens: list[str], whole: str) -> str:
    """Fill the digit placeholders from the right. The first placeholder takes all the remaining digits."""
    first = next((index for index, token in enumerate(tokens) if token in _DIGITS), None)
    if first is None:
        return "".join(map(_literal, tokens)) + whole
    digits, parts = list(whole), []
    for index, token in reversed(list(enumerate(tokens))):
        if token not in _DIGITS:
            parts.append(_literal(token))
        elif not digits:
            parts.append("0" if token == "0" else "")
        else:
            parts.append("".join(digits) if index == first else digits.pop())
    return "".join(reversed(parts))


def _literal(token: str) -> str:
    if token.startswith("[$"):
        # A currency, with its language after a hyphen.
        return token[2:-1].partition("-")[0]
    if token[0] in "[_*,":
        return ""
    return token[1:-1] if token[0] == '"' else token.removeprefix("\\")
