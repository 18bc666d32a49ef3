"""Numbers, dates and times as people type them in their language and country, and back."""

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

# Among a keyboard's `others`: the questions are in a language that may use any mark for decimals.
UNKNOWN_LANGUAGE = "und"

_MOST_OTHERS = 3
# The smallest float has 324 decimals.
_LONGEST_NUMBER = 400
_LONGEST_DATE = 80
_ISO_DATETIME = re.compile(r"\d{4}-\d\d-\d\d(t.+| \d\d:\d\d[\d:.]*(z|[+-][\d:]+))")


@dataclass(frozen=True)
class LocaleFormatter:
    """How the people of one language and country write, going by CLDR."""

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
        """With more `others`. The `es` of a questionnaire says less than the `es-PE` of a browser, and is left out."""
        same = ("", self.tag.lower(), languages.base_language(self.tag))
        return LocaleFormatter(
            self.tag, tuple(tag for tag in dict.fromkeys((*self.others, *tags)) if tag.lower() not in same)
        )

    def read(self, item: Item, value: object) -> object:
        """A typed answer in the form that `values.clean` takes, or the `BadValue` that it deserves."""
        if not isinstance(value, str) or not type_of(item).has_local_format:
            return value
        is_number = item.type in NUMBERS
        if len(value.strip()) > (_LONGEST_NUMBER if is_number else _LONGEST_DATE):
            return self.refusal(item)
        # Normalising would read 10² as 102.
        if any(unicodedata.category(character) == "No" for character in value):
            return self.refusal(item)
        if not (text := locales.normalize_input(value)):
            return ""
        if is_number:
            return self._number(item, value)
        if type_of(item).value_type is time:
            moment = local_times.read(text, self._conventions())
            return self.refusal(item) if moment is None else moment.isoformat()
        return self._date(item, text)

    def write(self, item: Item, value: Any) -> str:
        """A kept answer as it would be typed into its input. It reads back as the same value."""
        if item.type in NUMBERS and type(value) in (int, float):
            text = local_numbers.write(local_numbers.exact(value), self._locale)
            is_clear = len(local_numbers.readings(text, self._conventions())) == 1
            return text if is_clear else text + locales.in_own_digits("0", self._locale)
        if type_of(item).family is Family.TEMPORAL and isinstance(value, str):
            # A draft may hold a text that nothing has checked.
            with suppress(ValueError):
                return self._written_moment(item, value)
        return spelled(value)

    def show_number(self, number: int | float) -> str:
        """For a sentence. A whole number of four digits is not grouped, because it is often a year."""
        grouped = abs(number) >= 10_000 or number != int(number)
        return local_numbers.write(local_numbers.exact(number), self._locale, grouped=grouped)

    def show_moment(self, iso: str) -> str:
        """A kept date, time, or date and time, for a sentence. Raises `ValueError` for any other text."""
        if not local_dates.ISO.match(iso):
            return local_times.show(time.fromisoformat(iso), self._locale)
        moment = datetime.fromisoformat(iso)
        day = local_dates.show(moment.date(), self._locale)
        if "T" not in iso:
            return day
        pattern = str(self._locale.datetime_formats["short"]).replace("'", "")
        return pattern.format(local_times.show(moment.time(), self._locale), day)

    def expected(self, item: Item) -> str:
        """The form that an answer takes, in words. Empty for free text."""
        return type_of(item).expected(item, self)

    def refusal(self, item: Item) -> BadValue:
        return BadValue(type_of(item).unreadable_reason, _("Must be %(expected)s.") % {"expected": self.expected(item)})

    def reword(self, item: Item, fault: BadValue) -> BadValue:
        """The fault, with the number, date or time of its limit written as on this keyboard."""
        if fault.limit is None:
            return fault
        worded = BadValue(fault.reason, limit=LocaleFormatter(self.tag).write(item, fault.limit))
        worded.limit, worded.value = fault.limit, fault.value
        return worded

    def _conventions(self) -> Iterator["Locale"]:
        """Its own first. They are loaded only when asked for, which a plain whole number never does."""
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

    def _written_moment(self, item: Item, iso: str) -> str:
        if type_of(item).value_type is time:
            return locales.in_own_digits(iso, self._locale)
        day, _separator, hour = iso.partition("T")
        if re.search("[+-]", hour):
            # Only its offset tells the two passes of an hour that the clocks repeat apart.
            return f"{day} {hour}"
        written = local_dates.write(date.fromisoformat(day), self._locale)
        return f"{written} {locales.in_own_digits(hour, self._locale)}".strip()

    def _number(self, item: Item, typed: str) -> str | BadValue:
        found = local_numbers.readings(typed, self._conventions(), trust_groups=UNKNOWN_LANGUAGE not in self.others)
        if type_of(item).value_type is int:
            found = [number for number in found if number == int(number)]
        readings = list(map(local_numbers.for_any_locale, found))
        if len(readings) > 1:
            return _asking(BadValue("ambiguous_number"), readings)
        return readings[0] if readings else self.refusal(item)

    def _date(self, item: Item, text: str) -> str | BadValue:
        if type_of(item).value_type is datetime and _ISO_DATETIME.fullmatch(text):
            return text.upper()
        conventions = list(self._conventions())
        if type_of(item).value_type is date:
            days, hour = local_dates.readings(text, conventions), ""
        else:
            days, hour = _day_and_hour(text, conventions)
        readings = [f"{day}{hour}" for day in map(local_dates.real, days) if day]
        if len(readings) == 1:
            return readings[0]
        refusal = self.refusal(item)
        if days and not readings:
            return BadValue(refusal.reason, " ".join([_("There is no such date."), refusal.message]))
        return _asking(refusal, readings) if readings else refusal


def _day_and_hour(text: str, conventions: "Sequence[Locale]") -> tuple[list[local_dates.Day], str]:
    """The time may come before the date or after it."""
    for gap in re.finditer(r" |(?<=[日号일,])", text):
        before, after = text[: gap.start()], text[gap.end() :]
        for day, hour in ((before, after), (after, before)):
            if (days := local_dates.readings(day, conventions)) and (moment := local_times.read(hour, conventions)):
                return days, f" {moment.isoformat('seconds' if moment.second else 'minutes')}"
    return [], ""


def _asking(fault: BadValue, readings: list[str]) -> BadValue:
    question = _("Do you mean %(one)s or %(other)s?") % {"one": readings[0], "other": readings[1]}
    asking = BadValue(fault.reason, f"{fault.message} {question}")
    asking.readings = tuple(readings)
    return asking
