"""Collects the validation errors of a JSON document, each with its JSON path."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from survey_platform.foundations.refusals import Fault, Invalid
from survey_platform.questionnaires.definition import Document, given

_MOST_REPORTED = 100


def did_you_mean(word: object, known: Iterable[str]) -> str:
    spellings = {candidate.lower(): candidate for candidate in known}
    close = difflib.get_close_matches(str(word).lower()[:100], spellings, n=1)
    return " " + _("Did you mean '%(word)s'?") % {"word": spellings[close[0]]} if close else ""


def quoted(value: object) -> str:
    text = str(value)
    return f"'{text[:60]}…'" if len(text) > 60 else f"'{text}'"


class Problems:
    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def __len__(self) -> int:
        return len(self.faults)

    def add(self, path: str, message: str) -> None:
        self.faults.append(Fault(path, message))
        if len(self) == _MOST_REPORTED:
            self.refuse_if_any()

    def refuse_if_any(self) -> None:
        if self.faults:
            raise Invalid(*self.faults)

    def known_keys(self, path: str, value: Any, known: Collection[str]) -> Document | None:
        """Return an object's known, non-blank keys with their values, and report any unknown key."""
        if not isinstance(value, dict):
            self.add(path, _("Must be an object."))
            return None
        for key in value:
            if key not in known:
                self.add(f"{path}.{key[:100]}", f"Unknown key {quoted(key)}.{did_you_mean(key, known)}")
        return {key: entry for key, entry in given(value).items() if key in known}

    def list_entries(self, path: str, value: Any, *, needed: bool = False) -> Iterator[tuple[str, Any]]:
        if isinstance(value, list) and (value or not needed):
            yield from ((f"{path}[{index}]", entry) for index, entry in enumerate(value))
        elif needed or value is not None:
            self.add(path, _("Must be a list with at least one entry.") if needed else _("Must be a list."))

    def check_unique(self, path: str, value: Any, seen: dict[Any, str]) -> None:
        if seen.setdefault(value, path) != path:
            message = _("Duplicate: %(value)s is already used at %(place)s.")
            self.add(path, message % {"value": quoted(value), "place": seen[value]})
