"""Finds things by their names, however those are capitalised, accented or spaced."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from survey_platform.foundations.texts import folded

T = TypeVar("T")


def loosely(text: str) -> str:
    """Normalise text for a loose comparison, by removing letter case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", tidy(text)) or text.strip()


class Names(Generic[T]):
    """Looks up objects by name, in lists of (name, object) given best first. A name that two share finds nothing."""

    def __init__(self, *spellings: Iterable[tuple[str, T]]) -> None:
        lists = [list(pairs) for pairs in spellings]
        self._indexes = [
            (normalise, self._index(pairs, normalise)) for normalise in (str, tidy, loosely) for pairs in lists
        ]

    @staticmethod
    def _index(pairs: list[tuple[str, T]], normalise: Callable[[str], str]) -> Mapping[str, list[T]]:
        index: dict[str, list[T]] = {}
        for spelling, value in pairs:
            index.setdefault(normalise(spelling), []).append(value)
        return index

    def find(self, text: str, *, is_loose: bool = True) -> T | None:
        for normalise, index in self._indexes:
            if (is_loose or normalise is not loosely) and (found := index.get(normalise(text))):
                return found[0] if len(found) == 1 else None
        return None


def tidy(text: str) -> str:
    """Normalise text by removing letter case, accents and extra spaces. Symbols are kept: `<5` is not `>5`."""
    if text.isascii():
        return " ".join(text.lower().split())
    bare = unicodedata.normalize("NFKD", folded(text))
    return " ".join("".join(char for char in bare if not "\u0300" <= char <= "\u036f").split())


def words(listed: str) -> frozenset[str]:
    """Split a list at each `|`, and return its entries normalised with `loosely`."""
    return frozenset(loosely(word) for word in listed.split("|"))
