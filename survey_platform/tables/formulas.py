"""Escapes CSV text that a spreadsheet would run as a formula, and removes that escape on import."""

import re

# Leading apostrophes match too, so that a text like `'=1` gets a second one, and keeps its own when imported.
_DANGEROUS = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
# Other programs write `="0207"` to keep a spreadsheet from dropping the leading zero.
_QUOTED_DIGITS = re.compile(r'="(\d+)"')


def escape_formula(text: str) -> str:
    return f"'{text}" if _DANGEROUS.match(text) else text


def unescape_formula(text: str) -> str:
    if digits := _QUOTED_DIGITS.fullmatch(text):
        return digits[1]
    return text[1:] if text[:1] == "'" and _DANGEROUS.match(text, 1) else text
