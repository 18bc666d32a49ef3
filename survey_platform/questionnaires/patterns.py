"""Runs the regular expressions that authors write, with JavaScript's semantics and a time limit.

A pattern is rewritten for the `regex` library, which can be given a timeout, so that its classes and
anchors keep the meaning they have in a browser: `\\d` is 0 to 9, and `$` is only the very end.
"""

import re
import time
from collections.abc import Iterator
from contextvars import ContextVar, Token
from functools import lru_cache
from itertools import pairwise

import regex
from django.utils.translation import gettext as _

LONGEST_PATTERN = 2_000
# The library unrolls a counted repeat when it compiles, so `(a{1000}){1000}` is a million steps of memory.
LARGEST_UNROLLED = 20_000
SECONDS_FOR_ONE = 0.05
SECONDS_FOR_ALL = 0.5

TOKEN = re.compile(
    r"""\\(?:[pP]\{[^}]*\}|k<[^>]*>|u\{[0-9a-fA-F]+\}|c[A-Za-z]|.)
      | \[\^?(?:\\.|[^\]\\])*\]
      | \(\?(?:<?[=!]|:|<\w+>|[ims]+:)?
      | \{\d+(?:,\d*)?\}
      | .""",
    re.VERBOSE | re.DOTALL,
)
CLASS_MEMBER = re.compile(r"\\(?:[pP]\{[^}]*\}|u\{[0-9a-fA-F]+\}|c[A-Za-z]|.)|.", re.DOTALL)
_SPACE = r"\t-\r \xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000\ufeff"
_SETS = {"d": "0-9", "w": "0-9A-Za-z_", "s": _SPACE}
_NOT_JAVASCRIPT = {("(", "*"), ("+", "+"), ("*", "+"), ("?", "+")}
_REWRITTEN = {
    "$": r"\Z",
    ".": r"[^\n\r\u2028\u2029]",
    "{": r"\{",
    r"\b": r"(?a:\b)",
    r"\B": r"(?a:\B)",
    "[]": "(?!)",
    "[^]": "(?s:.)",
}


class BadPattern(ValueError):
    pass


@lru_cache(maxsize=4096)
def compile_pattern(pattern: str) -> "regex.Pattern[str]":
    if len(pattern) > LONGEST_PATTERN:
        raise BadPattern(_("it is too long or too complex"))
    tokens = TOKEN.findall(pattern)
    if "[" in tokens:
        raise BadPattern(_("a [ is never closed"))
    if "(?" in tokens or any(pair in _NOT_JAVASCRIPT for pair in pairwise(tokens)):
        raise BadPattern(_("JavaScript has no such syntax"))
    if _unrolled_size(tokens) > LARGEST_UNROLLED:
        raise BadPattern(_("it is too long or too complex"))
    try:
        return regex.compile("".join(map(_rewrite_token, tokens)), regex.V1)
    except regex.error as error:
        raise BadPattern(str(error).partition(" at position")[0]) from None
    except (OverflowError, RecursionError, ValueError):
        raise BadPattern(_("it is too long or too complex")) from None


class TimeBudget:
    """A context manager that limits the total time of one submission's regex searches, which could take minutes."""

    def __init__(self) -> None:
        self.seconds_left = SECONDS_FOR_ALL
        self._tokens: list[Token[TimeBudget | None]] = []

    def __enter__(self) -> None:
        self._tokens.append(_time_budget.set(self))

    def __exit__(self, *error: object) -> None:
        _time_budget.reset(self._tokens.pop())


_time_budget: ContextVar[TimeBudget | None] = ContextVar("time_budget", default=None)


def matches(pattern: str, text: str) -> bool:
    """Return whether the pattern is found in the text. A search that runs out of time counts as no match."""
    budget = _time_budget.get() or TimeBudget()
    if budget.seconds_left <= 0:
        return False
    started = time.thread_time()
    try:
        # The timeout counts the whole process's CPU time, so the search does not release the GIL.
        return compile_pattern(pattern).search(text, timeout=SECONDS_FOR_ONE, concurrent=False) is not None
    except (TimeoutError, MemoryError):
        return False
    finally:
        budget.seconds_left -= time.thread_time() - started


def _rewrite_token(token: str) -> str:
    if token in _REWRITTEN:
        return _REWRITTEN[token]
    if token.startswith("["):
        opening = "[^" if token.startswith("[^") else "["
        members = CLASS_MEMBER.findall(token[len(opening) : -1])
        return opening + "".join(_rewrite_class_members(members)) + "]"
    return _rewrite_escape(token) if token.startswith("\\") else token


def _rewrite_class_members(members: list[str]) -> Iterator[str]:
    while members:
        low, *rest = members
        if rest[:1] == ["-"] and len(rest) > 1:
            # Beside a class such as \w, a dash is only a dash.
            is_range = not any(end[1:].lower() in _SETS for end in (low, rest[1]))
            yield _rewrite_class_member(low) + ("-" if is_range else r"\-") + _rewrite_class_member(rest[1])
            rest = rest[2:]
        else:
            yield _rewrite_class_member(low)
        members = rest


def _rewrite_class_member(member: str) -> str:
    if member.startswith("\\"):
        return _rewrite_escape(member)
    # The library would read these as nested sets and operations on sets.
    return "\\" + member if member in "[&|~^:-" else member


def _rewrite_escape(token: str) -> str:
    letter, rest = token[1:2], token[2:]
    if letter.lower() in _SETS:
        return f"[{'^' if letter.isupper() else ''}{_SETS[letter.lower()]}]"
    if letter in "123456789" and letter:
        # In JavaScript, a backreference to a group that did not match matches the empty string.
        return f"(?({letter}){token})"
    if rest and letter == "k":
        return f"(?P={rest[1:-1]})"
    if rest and letter == "u":
        return f"\\U{rest[1:-1]:0>8}"
    if rest and letter == "c":
        return f"\\x{ord(rest) % 32:02x}"
    # In JavaScript, a letter with no meaning as an escape stands for itself.
    return letter if letter.isalpha() and not rest and letter not in "bfnrtuvx" else token


def _unrolled_size(tokens: list[str]) -> int:
    groups, last = [0], 0
    for token in tokens:
        if token.startswith("("):
            groups.append(0)
        elif token == ")" and len(groups) > 1:
            last = groups.pop()
            groups[-1] += last
        elif token == "+" or (token.startswith("{") and token != "{"):
            times = 1 if token == "+" else int(token[1:-1].partition(",")[0])
            groups[-1] += last * times
            last *= times + 1
        else:
            last = 1
            groups[-1] += 1
    return sum(groups)
