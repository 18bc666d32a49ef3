"""Parses and formats times of day for a locale."""

import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import time
from functools import lru_cache
from typing import TYPE_CHECKING

from survey_platform.foundations import locales

if TYPE_CHECKING:
    from babel import Locale

_TIME = re.compile(
    r"(?P<before>\D*?) ?(?P<hour>\d\d?)"
    r"(?: ?(?P<mark>[:.h时時点點시]) ?"
    r"(?:(?P<minute>\d\d|\d(?=[分분])) ?(?:[分분]|min)?(?: ?[:.]? ?(?<!\d)(?P<second>\d\d)(?: ?[s秒초])?)?)?)?"
    r" ?(?P<after>\D*)"
)
# Words that people add to a time, besides those of the locale's own patterns.
_FILLERS = frozenset({"at", "à", "às", "alas", "um", "h", "hs", "hrs", "uhr", "uur"})


def read(text: str, candidates: "Iterable[Locale]") -> time | None:
    """Parse a normalized text as a time. Without a word such as "pm", it is on the 24-hour clock."""
    match = _TIME.fullmatch(text)
    if match is None:
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    words = [word for word in map(_without_punctuation, (match["before"], match["after"])) if word]
    hours = [hour] if match["mark"] else []
    if words:
        tried = (_possible_hours(hour, words, locale) for locale in (*candidates, locales.english()))
        hours = next(filter(None, tried), [])
    is_real = len(hours) == 1 and hours[0] < 24 and minute < 60 and second < 60
    return time(hours[0], minute, second) if is_real else None


def show(moment: time, locale: "Locale") -> str:
    from babel.dates import format_time

    pattern = locale.time_formats["medium" if moment.second else "short"].pattern
    # Some locales leave out a minute's leading zero, but `read` does not accept 7:5.
    pattern = re.sub(r"(?<=:)([ms])(?![ms])", r"\1\1", pattern)
    return locales.in_own_digits(format_time(moment, pattern, locale=locale), locale)


def _possible_hours(hour: int, words: list[str], locale: "Locale") -> list[int]:
    fillers, periods = _vocabulary(locale)
    named = [word for word in words if word in periods or word not in fillers]
    if not named:
        return [hour]
    if len(named) > 1 or not 1 <= hour <= 12:
        return []
    return [candidate for candidate in (hour % 12, hour % 12 + 12) if candidate in periods.get(named[0], ())]


@lru_cache(locales.MOST_KEPT)
def _vocabulary(locale: "Locale") -> tuple[frozenset[str], dict[str, set[int]]]:
    """Return the filler words to ignore in a time, and the hours that each day period, such as "pm", covers."""
    from babel.dates import get_period_id

    periods: dict[str, set[int]] = defaultdict(set)
    for hour in range(24):
        moments = (time(hour), time(hour, 30))
        for period in {"am" if hour < 12 else "pm", *(get_period_id(moment, locale=locale) for moment in moments)}:
            for width in ("abbreviated", "wide"):
                if name := locale.day_periods["format"][width].get(period):
                    periods[_without_punctuation(locales.normalize_input(name))].add(hour)
    patterns = (locale.time_formats[length].pattern for length in ("short", "medium"))
    literals = (word for pattern in patterns for word in re.findall(r"'[^']+'|[^\x00-\x7f]+", pattern))
    return _FILLERS.union(_without_punctuation(locales.normalize_input(word)) for word in literals), dict(periods)


def _without_punctuation(words: str) -> str:
    """Remove spaces and punctuation, so that `p. m.` becomes `pm`."""
    return re.sub(r"[ .,'\N{ARABIC COMMA}]", "", words)
