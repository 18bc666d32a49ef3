"""How a person's address or name may be written in a text."""

import json
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import regex

from survey_platform.foundations import emails

_PUNYCODE = "xn--"
# From an ASCII character to the wide one that a Chinese or Japanese keyboard gives.
_TO_WIDE = 0xFEE0
_WIDE_AT = "\N{FULLWIDTH COMMERCIAL AT}"
_AT = rf"(?:@|{_WIDE_AT}|%40| ?\[at\] ?| ?\(at\) ?)"
# These make an address longer. Chinese and Japanese words do not, since they touch it without a space.
_LETTER = r"[\p{Latin}\p{Greek}\p{Cyrillic}\p{Nd}\p{M}]"
_STARTS = rf"(?:(?<!{_LETTER}|{_LETTER}[._+-])|(?<=%[0-9a-f][0-9a-f]))"
_ALPHABETIC = rf"(?:(?!\d){_LETTER})"
# A longer domain has to end in two or more letters, so `-he` and `_x` after an address are not part of it.
_ENDS = rf"(?!{_ALPHABETIC}|(?:\.?(?:{_LETTER}|-)){{0,253}}\.{_ALPHABETIC}{{2}})"
_SHORTEST_CLUE = 3


@dataclass(frozen=True)
class Wanted:
    """`pattern` decides whether a text has it. `clues` let the database choose the rows that are worth reading.

    A row is worth reading if, in lower case, it contains every part of any one clue.
    """

    pattern: regex.Pattern[str]
    clues: list[list[str]]


@lru_cache(maxsize=8)
def address(email: str, *, with_doubtful: bool = False) -> Wanted:
    """Only the whole address: not `joann@example.org` for `ann@example.org`.

    `ann@example.org.uk` and `jo.ann@example.org` are doubtful, since a space may be missing beside the dot.
    """
    starts, ends = (f"(?<!{_LETTER})", f"(?!{_LETTER})") if with_doubtful else (_STARTS, _ENDS)
    forms = "|".join(_AT.join(map(_in_any_width, form.rsplit("@", 1))) for form in emails.spellings(email))
    local, _, domain = email.rpartition("@")
    labels = [label for label in domain.split(".") if label.isascii() and not label.startswith(_PUNYCODE)]
    clue = [_longest_ascii(local), max(labels, key=len, default="")]
    return Wanted(regex.compile(f"{starts}(?:{forms}){ends}", regex.IGNORECASE), [clue, *_as_stored(_WIDE_AT)])


def names(people: list[str]) -> Wanted:
    """Any of these names, as whole words."""
    forms = "|".join(r"\s+".join(map(_in_any_width, name.split())) for name in people)
    clues = []
    for name in people:
        plain = _longest_ascii(name)
        clues += [[plain]] if len(plain) >= _SHORTEST_CLUE else _as_stored(max(name.split(), key=len))
    return Wanted(regex.compile(f"(?<!{_LETTER})(?:{forms})(?!{_LETTER})", regex.IGNORECASE), clues)


def _in_any_width(text: str) -> str:
    """A pattern that also takes wide characters, and an accent that is written apart from its letter."""

    def either(character: str) -> str:
        is_ascii = "!" <= character <= "~"
        other = chr(ord(character) + _TO_WIDE) if is_ascii else unicodedata.normalize("NFD", character)
        return f"(?:{regex.escape(character)}|{regex.escape(other)})"

    return "".join(map(either, text))


def _longest_ascii(text: str) -> str:
    return str(max(regex.findall("[a-z0-9]+", text.lower()), key=len, default=""))


def _as_stored(word: str) -> list[list[str]]:
    """Beyond ASCII, SQLite neither lowers a letter nor, in JSON, keeps it as it is."""
    return [[form] for form in sorted({word, word.lower(), json.dumps(word)[1:-1], json.dumps(word.lower())[1:-1]})]
