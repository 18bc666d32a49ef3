"""Finds things by their names, however those are capitalised, accented or spaced."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from survey_platform.foundations.texts import folded

T = TypeVar("T")


def loosely(text: str) -> str:
    """Without letter case, accents, spacing or punctuation."""
    return re.sub(r"[\W_]", "", tidy(text)) or text.strip()


class Names(Generic[T]):
    """Things by their spellings, given best first. A spelling that two of them share names neither."""

    def __init__(self, *spellings: Iterable[tuple[str, T]]) -> None:
        lists = [list(each) for each in spellings]
        self._indexes = [(same, self._index(pairs, same)) for same in (str, tidy, loosely) for pairs in lists]

    @staticmethod
    def _index(pairs: list[tuple[str, T]], same: Callable[[str], str]) -> Mapping[str, list[T]]:
        index: dict[str, list[T]] = {}
        for spelling, thing in pairs:
            index.setdefault(same(spelling), []).append(thing)
        return index

    def find(self, text: str, *, is_loose: bool = True) -> T | None:
        for same, index in self._indexes:
            if (is_loose or same is not loosely) and (found := index.get(same(text))):
                return found[0] if len(found) == 1 else None
        return None


def tidy(text: str) -> str:
    """Without letter case, accents or extra spaces. Signs still count: `<5` is not `>5`."""
    if text.isascii():
        return " ".join(text.lower().split())
    bare = unicodedata.normalize("NFKD", folded(text))
    return " ".join("".join(each for each in bare if not "\u0300" <= each <= "\u036f").split())


def words(listed: str) -> frozenset[str]:
    """The `loosely` spelled forms of a list that has `|` between its entries."""
    return frozenset(loosely(each) for each in listed.split("|"))
