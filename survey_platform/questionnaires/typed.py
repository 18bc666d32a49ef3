"""Numbers, dates and times as people type them in their language, and back."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

from django.utils import dates, translation
from django.utils.formats import get_format
from django.utils.text import slugify
from django.utils.translation import gettext as _

from survey_platform import languages
from survey_platform.questionnaires.definition import Item, Type, spelled
from survey_platform.questionnaires.expressions.casts import string
from survey_platform.questionnaires.wording import BadValue

_TIME = re.compile(r"(\d{1,2})(?:\s*[:.h时点]\s*(?:(\d\d|\d(?=分))\s*(?:分|min)?(?::(\d\d))?)?)?\s*(?:([ap])\.?m\.?)?")
_FILLERS = {"de", "of", "st", "nd", "rd", "th", "er", "o", "年", "月", "日", "号"}
_LONGEST = 60


@dataclass(frozen=True)
class Keyboard:
    """How the speakers of one language write, going by Django's locale formats."""

    tag: str
    # Other languages whose conventions the respondent may be following, such as that of the questions.
    others: tuple[str, ...] = ()

    @classmethod
    def of(cls, tongue: languages.Tongue) -> "Keyboard":
        return cls(tongue.typing, () if tongue.content == tongue.typing else (tongue.content,))

    def read(self, item: Item, value: object) -> object:
        """A typed answer in the form that `values.clean` takes, or the `BadValue` that it deserves."""
        readers = {
            Type.INTEGER: self._number,
            Type.NUMBER: self._number,
            Type.DATE: self._date,
            Type.TIME: self._time,
            Type.DATETIME: self._datetime,
        }
        if item.type not in readers or not isinstance(value, str) or not value.strip():
            return value
        # Normalising would read 10² as 102.
        if any(unicodedata.category(character) == "No" for character in value):
            return self.refusal(item)
        text = unicodedata.normalize("NFKC", value).strip().lower().replace("\N{MINUS SIGN}", "-")
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
        read = readers[item.type](text) if len(text) <= _LONGEST else None
        return self.refusal(item) if read is None else read

    def write(self, item: Item, value: Any) -> str:
        """A kept answer as it would be typed."""
        if item.type in (Type.INTEGER, Type.NUMBER) and not isinstance(value, str):
            return string(float(value)).replace(".", self._decimal_mark)
        if item.type is Type.DATETIME:
            day, _separator, hour = value.partition("T")
            return f"{self._written_day(day)} {hour}"
        return self._written_day(value) if item.type is Type.DATE else spelled(value)

    def expected(self, item: Item) -> str:
        """The form that an answer takes, in words. Empty for free text."""
        day = {"dmy": _("DD/MM/YYYY"), "mdy": _("MM/DD/YYYY"), "": _("YYYY-MM-DD")}[self._order]
        return {
            Type.INTEGER: _("a whole number"),
            Type.NUMBER: _("a number, like %(example)s") % {"example": f"2{self._decimal_mark}5"},
            Type.DATE: _("a date, as %(form)s") % {"form": day},
            Type.TIME: _("a time, as HH:MM"),
            Type.DATETIME: _("a date and time, as %(form)s HH:MM") % {"form": day},
            Type.EMAIL: _("an e-mail address"),
        }.get(item.type, "")

    def refusal(self, item: Item) -> BadValue:
        reasons = {
            Type.INTEGER: "not_an_integer",
            Type.NUMBER: "not_a_number",
            Type.DATE: "not_a_date",
            Type.DATETIME: "not_a_datetime",
        }
        return BadValue(
            reasons.get(item.type, "not_a_time"), _("Must be %(expected)s.") % {"expected": self.expected(item)}
        )

    @cached_property
    def _locale(self) -> str:
        return languages.locale_for(self.tag)

    @cached_property
    def _decimal_mark(self) -> str:
        return str(get_format("DECIMAL_SEPARATOR", self._locale, use_l10n=True))

    @cached_property
    def _order(self) -> str:
        """Of day and month before a year. Empty where the year leads or, as in plain English, both are usual."""
        if self._locale == "en":
            return "mdy" if self.tag.lower().replace("_", "-") == "en-us" else ""
        usual = str(get_format("SHORT_DATE_FORMAT", self._locale, use_l10n=True))
        return "dmy" if usual[:1] in "dj" else "mdy" if usual[:1] in "mn" else ""

    def _written_day(self, iso: str) -> str:
        day = re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)", iso)
        return "/".join(day[1 + "ymd".index(part)] for part in self._order) if day and self._order else iso

    def _number(self, text: str) -> str | None:
        mark = self._decimal_mark
        thousands = "." if mark == "," else ","
        grouped = rf"[1-9]\d{{0,2}}(?:[ '’{thousands}]\d{{3}})+"
        if match := re.fullmatch(rf"([+-]?)({grouped}|\d*)(?:[{mark}](\d*))?", text):
            whole, decimals = re.sub(r"\D", "", match[2]), match[3] or ""
            return f"{match[1]}{whole or 0}.{decimals}" if whole or decimals else None
        # A point that cannot be marking thousands is a decimal point anywhere.
        return text if re.fullmatch(r"[+-]?\d*\.\d+", text) else None

    def _date(self, text: str) -> str | None:
        parts = [part for part in re.findall(r"\d+|[^\W\d]+", text) if part not in _FILLERS]
        numbers, names = [part for part in parts if part.isdecimal()], [part for part in parts if not part.isdecimal()]
        if re.match(r"\d{4}-\d\d-\d\dt", text):
            year, month, day = numbers[:3]
        elif len(numbers) == 2 and len(names) == 1 and (named := self._month(names[0])):
            (day, year), month = sorted(numbers, key=len), named
        elif len(numbers) != 3 or names:
            return None
        elif len(numbers[0]) == 4:
            year, month, day = numbers
        elif self._order or max(map(int, numbers[:2])) > 12 or int(numbers[0]) == int(numbers[1]):
            day_is_first = self._order == "dmy" if self._order else int(numbers[0]) > 12
            (day, month), year = numbers[:2] if day_is_first else numbers[1::-1], numbers[2]
        else:
            return None
        return _real_day(year, month, day)

    def _datetime(self, text: str) -> str | None:
        if re.match(r"\d{4}-\d\d-\d\dt", text):
            return text.upper()
        for gap in re.finditer(r",?\s+", text):
            if (day := self._date(text[: gap.start()])) and (hour := self._time(text[gap.end() :])):
                return f"{day}T{hour}"
        return None

    def _month(self, word: str) -> str | None:
        for locale in (self._locale, "en"):
            with translation.override(locale):
                # With its accents, or typed without them.
                spellings = {number: (str(name).lower(), slugify(name)) for number, name in dates.MONTHS.items()}
            found = [number for number, names in spellings.items() if any(name.startswith(word) for name in names)]
            if len(word) >= 3 and len(found) == 1:
                return str(found[0])
        return None

    def _time(self, text: str) -> str | None:
        match = _TIME.fullmatch(text)
        if match is None or text.isdecimal():
            return None
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4]:
            hour = hour % 12 + 12 * (match[4] == "p") if 1 <= hour <= 12 else 24
        return f"{hour:02}:{minute:02}:{second:02}" if hour < 24 and minute < 60 and second < 60 else None


def _real_day(year: str, month: str, day: str) -> str | None:
    try:
        return date(int(year), int(month), int(day)).isoformat() if len(year) == 4 else None
    except (ValueError, OverflowError):
        return None
