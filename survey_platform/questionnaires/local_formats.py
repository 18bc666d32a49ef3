"""Parses and formats numbers, dates and times by the conventions of a respondent's language and country."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import cached_property
from typing import TYPE_CHECKING, Any

from django.utils.translation import gettext as _

from survey_platform.foundations import languages, locales
from survey_platform.questionnaires import local_dates, local_numbers, local_times
from survey_platform.questionnaires.definition import NUMBERS, Definition, Item, spelled
from survey_platform.questionnaires.types import Family, type_of
from survey_platform.questionnaires.wording import BadValue

if TYPE_CHECKING:
    from babel import Locale

# In a formatter's `others`, this says that the questions' language is unknown and may use any decimal mark.
UNKNOWN_LANGUAGE = "und"

_MOST_OTHERS = 3
# The smallest float has 324 decimals.
_LONGEST_NUMBER = 400
_LONGEST_DATE = 80
_ISO_DATETIME = re.compile(r"\d{4}-\d\d-\d\d(t.+| \d\d:\d\d[\d:.]*(z|[+-][\d:]+))")


@dataclass(frozen=True)
class LocaleFormatter:
    """Parses and formats answers for one language and country, using CLDR's locale data."""

    tag: str
    # Other languages whose conventions the respondent may be following, such as that of the questions.
    others: tuple[str, ...] = ()

    @classmethod
    def of(cls, language_choice: languages.LanguageChoice, definition: Definition | None = None) -> "LocaleFormatter":
        is_known = definition is None or definition.names_languages
        return cls(language_choice.typing).with_others(
            language_choice.content if is_known else UNKNOWN_LANGUAGE, language_choice.first
        )

    def with_others(self, *tags: str) -> "LocaleFormatter":
        """Return a copy with more `others`, leaving out its own language: `es` adds nothing to a browser's `es-PE`."""
        same = ("", self.tag.lower(), languages.base_language(self.tag))
        return LocaleFormatter(
            self.tag, tuple(tag for tag in dict.fromkeys((*self.others, *tags)) if tag.lower() not in same)
        )

    def read(self, item: Item, value: object) -> object:
        """Parse a typed answer into the form that `values.clean` takes. If it is invalid, return a `BadValue`."""
        if not isinstance(value, str) or not type_of(item).has_local_format:
            return value
        is_number = item.type in NUMBERS
        if len(value.strip()) > (_LONGEST_NUMBER if is_number else _LONGEST_DATE):
            return self._format_error(item)
        # Normalising would read 10² as 102.
        if any(unicodedata.category(character) == "No" for character in value):
            return self._format_error(item)
        if not (text := locales.normalize_input(value)):
            return ""
        if is_number:
            return self._read_number(item, value)
        if type_of(item).value_type is time:
            moment = local_times.read(text, self._locales())
            return self._format_error(item) if moment is None else moment.isoformat()
        return self._read_date(item, text)

    def write(self, item: Item, value: Any) -> str:
        """Format a stored answer for its input field, so that `read` gives the same value back."""
        if item.type in NUMBERS and type(value) in (int, float):
            text = local_numbers.write(local_numbers.exact(value), self._locale)
            is_unambiguous = len(local_numbers.readings(text, self._locales())) == 1
            return text if is_unambiguous else text + locales.in_own_digits("0", self._locale)
        if type_of(item).family is Family.TEMPORAL and isinstance(value, str):
            # A draft may hold a text that nothing has checked.
            with suppress(ValueError):
                return self._write_temporal(item, value)
        return spelled(value)

    def show_number(self, number: int | float) -> str:
        """Format a number for a sentence. A whole number of four digits is not grouped, because it is often a year."""
        grouped = abs(number) >= 10_000 or number != int(number)
        return local_numbers.write(local_numbers.exact(number), self._locale, grouped=grouped)

    def show_moment(self, iso: str) -> str:
        """Format a stored date, time or datetime for a sentence. Raise `ValueError` for any other text."""
        if not local_dates.ISO.match(iso):
            return local_times.show(time.fromisoformat(iso), self._locale)
        moment = datetime.fromisoformat(iso)
        day = local_dates.show(moment.date(), self._locale)
        if "T" not in iso:
            return day
        pattern = str(self._locale.datetime_formats["short"]).replace("'", "")
        return pattern.format(local_times.show(moment.time(), self._locale), day)

    def expected(self, item: Item) -> str:
        """Describe the format that an answer must have. For free text, return an empty string."""
        return type_of(item).expected(item, self)

    def _format_error(self, item: Item) -> BadValue:
        return BadValue(type_of(item).unreadable_reason, _("Must be %(expected)s.") % {"expected": self.expected(item)})

    def reword(self, item: Item, fault: BadValue) -> BadValue:
        """Return the fault with the number, date or time of its limit formatted for this locale."""
        if fault.limit is None:
            return fault
        localised = BadValue(fault.reason, limit=LocaleFormatter(self.tag).write(item, fault.limit))
        localised.limit, localised.value = fault.limit, fault.value
        return localised

    def _locales(self) -> Iterator["Locale"]:
        """Yield its own locale and then the others. They load lazily, so parsing a plain whole number loads none."""
        yield self._locale
        yield from filter(None, map(locales.find, self.others[:_MOST_OTHERS]))

    @cached_property
    def _locale(self) -> "Locale":
        found = map(locales.find, (self.tag, *self.others[:_MOST_OTHERS]))
        return next(filter(None, found), None) or locales.english()

    @property
    def date_form(self) -> str:
        order, mark = local_dates.layout(self._locale)
        return re.sub("[/-]", mark, {"dmy": _("DD/MM/YYYY"), "mdy": _("MM/DD/YYYY")}.get(order, _("YYYY-MM-DD")))

    def _write_temporal(self, item: Item, iso: str) -> str:
        if type_of(item).value_type is time:
            return locales.in_own_digits(iso, self._locale)
        day, _separator, hour = iso.partition("T")
        if re.search("[+-]", hour):
            # An hour that occurs twice when the clocks go back is told apart only by its offset.
            return f"{day} {hour}"
        written = local_dates.write(date.fromisoformat(day), self._locale)
        return f"{written} {locales.in_own_digits(hour, self._locale)}".strip()

    def _read_number(self, item: Item, typed: str) -> str | BadValue:
        found = local_numbers.readings(typed, self._locales(), trust_groups=UNKNOWN_LANGUAGE not in self.others)
        if type_of(item).value_type is int:
            found = [number for number in found if number == int(number)]
        readings = list(map(local_numbers.for_any_locale, found))
        if len(readings) > 1:
            return _with_suggestions(BadValue("ambiguous_number"), readings)
        return readings[0] if readings else self._format_error(item)

    def _read_date(self, item: Item, text: str) -> str | BadValue:
        if type_of(item).value_type is datetime and _ISO_DATETIME.fullmatch(text):
            return text.upper()
        candidates = list(self._locales())
        if type_of(item).value_type is date:
            days, hour = local_dates.readings(text, candidates), ""
        else:
            days, hour = _split_date_and_time(text, candidates)
        readings = [f"{day}{hour}" for day in map(local_dates.to_date, days) if day]
        if len(readings) == 1:
            return readings[0]
        error = self._format_error(item)
        if days and not readings:
            return BadValue(error.reason, " ".join([_("There is no such date."), error.message]))
        return _with_suggestions(error, readings) if readings else error


def _split_date_and_time(text: str, candidates: "Sequence[Locale]") -> tuple[list[local_dates.Day], str]:
    """Return the possible dates in a text, and its time of day, which may come before or after the date."""
    for gap in re.finditer(r" |(?<=[日号일,])", text):
        before, after = text[: gap.start()], text[gap.end() :]
        for day, hour in ((before, after), (after, before)):
            if (days := local_dates.readings(day, candidates)) and (moment := local_times.read(hour, candidates)):
                return days, f" {moment.isoformat('seconds' if moment.second else 'minutes')}"
    return [], ""


def _with_suggestions(fault: BadValue, readings: list[str]) -> BadValue:
    question = _("Do you mean %(one)s or %(other)s?") % {"one": readings[0], "other": readings[1]}
    result = BadValue(fault.reason, f"{fault.message} {question}")
    result.readings = tuple(readings)
    return result
