"""Builds searches for the ways in which a person's e-mail address or name may be written in a text."""

import json
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import regex

from survey_platform.foundations import emails

_PUNYCODE = "xn--"
# The offset from an ASCII character to the full-width form that a Chinese or Japanese keyboard types.
_TO_WIDE = 0xFEE0
_WIDE_AT = "\N{FULLWIDTH COMMERCIAL AT}"
_AT = rf"(?:@|{_WIDE_AT}|%40| ?\[at\] ?| ?\(at\) ?)"
# Next to an address, these make it another address. Chinese and Japanese words do not, as they use no spaces.
_LETTER = r"[\p{Latin}\p{Greek}\p{Cyrillic}\p{Nd}\p{M}]"
_STARTS = rf"(?:(?<!{_LETTER}|{_LETTER}[._+-])|(?<=%[0-9a-f][0-9a-f]))"
_ALPHABETIC = rf"(?:(?!\d){_LETTER})"
# A longer domain has to end in two or more letters, so `-he` and `_x` after an address are not part of it.
_ENDS = rf"(?!{_ALPHABETIC}|(?:\.?(?:{_LETTER}|-)){{0,253}}\.{_ALPHABETIC}{{2}})"
_SHORTEST_CLUE = 3


@dataclass(frozen=True)
class TextSearch:
    """A regular expression that finds something in a text, with `clues` by which the database narrows down the rows.

    A row is a candidate if, in lower case, it contains every part of at least one clue.
    """

    pattern: regex.Pattern[str]
    clues: list[list[str]]


@lru_cache(maxsize=8)
def address(email: str, *, with_doubtful: bool = False) -> TextSearch:
    """Return a search for the whole address: `ann@example.org` does not match `joann@example.org`.

    `ann@example.org.uk` and `jo.ann@example.org` match only `with_doubtful`: a space may be missing at the dot.
    """
    starts, ends = (f"(?<!{_LETTER})", f"(?!{_LETTER})") if with_doubtful else (_STARTS, _ENDS)
    forms = "|".join(_AT.join(map(_in_any_width, form.rsplit("@", 1))) for form in emails.spellings(email))
    local, _, domain = email.rpartition("@")
    labels = [label for label in domain.split(".") if label.isascii() and not label.startswith(_PUNYCODE)]
    clue = [_longest_ascii(local), max(labels, key=len, default="")]
    return TextSearch(regex.compile(f"{starts}(?:{forms}){ends}", regex.IGNORECASE), [clue, *_as_stored(_WIDE_AT)])


def names(people: list[str]) -> TextSearch:
    """Return a search for any of these names as whole words."""
    forms = "|".join(r"\s+".join(map(_in_any_width, name.split())) for name in people)
    clues = []
    for name in people:
        plain = _longest_ascii(name)
        clues += [[plain]] if len(plain) >= _SHORTEST_CLUE else _as_stored(max(name.split(), key=len))
    return TextSearch(regex.compile(f"(?<!{_LETTER})(?:{forms})(?!{_LETTER})", regex.IGNORECASE), clues)


def _in_any_width(text: str) -> str:
    """Return a pattern for the text that also matches full-width characters and decomposed accents."""

    def either(character: str) -> str:
        is_ascii = "!" <= character <= "~"
        other = chr(ord(character) + _TO_WIDE) if is_ascii else unicodedata.normalize("NFD", character)
        return f"(?:{regex.escape(character)}|{regex.escape(other)})"

    return "".join(map(either, text))


def _longest_ascii(text: str) -> str:
    return str(max(regex.findall("[a-z0-9]+", text.lower()), key=len, default=""))


def _as_stored(word: str) -> list[list[str]]:
    """Return a clue for each way a word may be stored. SQLite lowers only ASCII, and its JSON escapes the rest."""
    return [[form] for form in sorted({word, word.lower(), json.dumps(word)[1:-1], json.dumps(word.lower())[1:-1]})]
