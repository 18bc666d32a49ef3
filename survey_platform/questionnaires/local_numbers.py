"""Parses and formats numbers for a locale."""

import re
from collections.abc import Iterable
from decimal import Decimal
from typing import TYPE_CHECKING

from survey_platform.foundations import locales

if TYPE_CHECKING:
    from babel import Locale

_ARABIC_DECIMAL = "\N{ARABIC DECIMAL SEPARATOR}"
_ARABIC_COMMA = "\N{ARABIC COMMA}"
# In every locale that uses them, these separate groups of digits and are never a decimal mark.
_GROUP_MARK = re.compile(r"(?<=\d)['＇’‘ʼ`´\N{ARABIC THOUSANDS SEPARATOR}\N{REVERSED COMMA}](?=\d)")
# The minus sign, the dashes that phones substitute for it, and what its key types on a Japanese keyboard.
_MINUS_SIGNS = "\N{MINUS SIGN}\N{HYPHEN}\N{FIGURE DASH}\N{EN DASH}\N{EM DASH}ー"
_SAME_MARKS = str.maketrans(dict.fromkeys(_MINUS_SIGNS, "-") | {"。": ".", "、": ","})
_NUMBER = re.compile(rf"([+-]?) ?([0-9 .,{_ARABIC_COMMA}{_ARABIC_DECIMAL}]+)")
# Digits grouped in threes, or as in India: 12,34,567.
_GROUPED = re.compile(r"[1-9]\d{0,2}(\D)\d{3}(?:\1\d{3})*|[1-9]\d?(\D)(?:\d\d\2)+\d{3}")


def readings(typed: str, candidates: "Iterable[Locale]", *, trust_groups: bool = True) -> list[Decimal]:
    """Return every number that the text plausibly means in any of these locales, smallest first.

    Without `trust_groups`, a locale's own mark for thousands may also be another language's decimal mark.
    """
    # Among Arabic digits, a comma stands in for either of the Arabic marks, which many keyboards lack.
    typed = re.sub(r"(?<=[\u0660-\u0669\u06f0-\u06f9]),", _ARABIC_COMMA, typed)
    match = _NUMBER.fullmatch(locales.normalize_input(_GROUP_MARK.sub(" ", typed)).translate(_SAME_MARKS))
    if match is None:
        return []
    sign, text = match.groups()
    if text.isdecimal():
        return [Decimal(sign + text)]
    found = {Decimal(sign + digits) for locale in candidates for digits in _parse_in(text, locale, trust_groups)}
    return sorted(found, key=abs)


def _parse_in(text: str, locale: "Locale", trust_groups: bool) -> list[str]:
    symbols = locale.number_symbols["latn"]
    decimal, group = "," if symbols["decimal"] == "," else ".", symbols["group"]
    if own := _with_decimal_mark(text, _ARABIC_DECIMAL if _ARABIC_DECIMAL in text else decimal):
        # A mark that the locale does not use, as in the French 3.250, may as well be meant for the decimals.
        lone = re.fullmatch(rf"\d+([.,{_ARABIC_COMMA}])\d+", text)
        if lone and not (trust_groups and lone[1] == group):
            return [own, text.replace(lone[1], ".")]
        return [own]
    # A mark that cannot be marking groups is a decimal mark. But where commas mark groups, 1,23 may lack a digit.
    other = re.fullmatch(rf"[\d ]*([.,{_ARABIC_COMMA}])\d+", text)
    if other and not other[1] == group == ",":
        return list(filter(None, [_with_decimal_mark(text, other[1])]))
    return []


def _with_decimal_mark(text: str, mark: str) -> str | None:
    whole, _, decimals = text.partition(mark)
    if not re.fullmatch(r"\d*", decimals) or not (whole or decimals):
        return None
    if whole and not whole.isdecimal() and not _GROUPED.fullmatch(whole):
        return None
    return re.sub(r"\D", "", whole) + "." + decimals


def exact(number: int | float) -> Decimal:
    """Convert a number to a `Decimal` with the digits that were typed. Zero has no sign."""
    return Decimal(repr(number)) if number else Decimal(0)


def for_any_locale(number: Decimal) -> str:
    """Write a number so that every locale reads it alike. 3.125 becomes `3.1250`, which cannot mean 3125."""
    text = _digits(number)
    return f"{text}0" if _GROUPED.fullmatch(text.removeprefix("-")) else text


def write(number: Decimal, locale: "Locale", *, grouped: bool = False) -> str:
    system = locale.number_symbols.get(locale.default_numbering_system, {})
    symbols = {**locale.number_symbols["latn"], **system}
    whole, _, decimals = _digits(number).removeprefix("-").partition(".")
    if grouped:
        # Babel's own formatting rounds to the 28 digits of Python's decimal context.
        last, earlier = locale.decimal_formats[None].grouping
        whole = re.sub(rf"(?<=\d)(?=(?:\d{{{earlier}}})*\d{{{last}}}$)", symbols["group"], whole)
    sign = "-" if number < 0 else ""
    return locales.in_own_digits(sign + whole + (symbols["decimal"] + decimals if decimals else ""), locale)


def _digits(number: Decimal) -> str:
    text = format(number, "f")
    return text.rstrip("0").removesuffix(".") if "." in text else text
