"""Keeps text in a CSV from becoming a formula when a spreadsheet opens it, in a way that can be undone."""

import re

# Apostrophes count too, so that a text which begins with our mark gets another, and is not shortened on its way back.
_DANGEROUS = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
# How other programs keep a spreadsheet from dropping the zero of 0207.
_QUOTED_DIGITS = re.compile(r'="(\d+)"')


def guard(text: str) -> str:
    return f"'{text}" if _DANGEROUS.match(text) else text


def unguard(text: str) -> str:
    if digits := _QUOTED_DIGITS.fullmatch(text):
        return digits[1]
    return text[1:] if text[:1] == "'" and _DANGEROUS.match(text, 1) else text
