"""The types whose answer is a string. Its line breaks are stored as line feeds."""

import math
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from survey_platform.foundations import emails
from survey_platform.foundations.texts import trimmed
from survey_platform.questionnaires import patterns
from survey_platform.questionnaires.items import Item
from survey_platform.questionnaires.types.base import Counted, Family, LocalFormats, ScalarType
from survey_platform.questionnaires.wording import BadValue


class ShortText(ScalarType):
    title, menu_position = "Short text", 3
    family, value_type = Family.TEXT, str
    keys = ScalarType.keys | {"regex"}
    xlsform_type = "text"
    limit_labels = ("Fewest characters", "Most characters")
    is_free_text = True

    def clean(self, item: Item, value: object) -> str:
        if not isinstance(value, str):
            raise BadValue("not_text")
        # A browser counts a line break as one character, and then sends two.
        text = value.replace("\r\n", "\n").replace("\r", "\n")
        stripped = trimmed(text, keep_line_breaks=True)
        # Phones add a space after a suggested word. It is dropped only where it could decide whether a rule is met.
        fits = len(text) <= min(settings.MAX_TEXT_LENGTH, math.inf if item.max is None else item.max)
        stored = text if fits and not (item.regex or item.constraint or item.is_compared) else stripped
        if len(stored) > settings.MAX_TEXT_LENGTH:
            raise BadValue("too_long", limit=settings.MAX_TEXT_LENGTH)
        self.check_range(item, len(stripped), "too_short", "too_long")
        if not item.regex or patterns.matches(item.regex, stripped):
            return stored
        # The pattern may require the surrounding spaces.
        if fits and text != stripped and patterns.matches(item.regex, text):
            return text
        raise BadValue("no_match")

    def count(self, item: Item, value: Any) -> Counted:
        # The results list texts, and do not count them.
        return []


class LongText(ShortText):
    title, menu_position = "Long text", 4
    is_multiline = True


class Email(ShortText):
    """An e-mail address. It uses a `text` input: from an `email` one, Chromium sends ß in a domain as ss."""

    title, menu_position = "E-mail address", 9
    keys = ShortText.keys | {"own_address"}
    xlsform_constraint = r"regex(., '^[^@\s]+@[^@\s]+\.[^@\s]+$')"
    is_free_text = False

    def clean(self, item: Item, value: object) -> str:
        address = trimmed(value) if isinstance(value, str) else ""
        if not emails.is_address(address):
            raise BadValue("not_an_email")
        return address if address == emails.ERASED else super().clean(item, address)

    def expected(self, item: Item, formats: LocalFormats) -> str:
        return _("an e-mail address")

    def input_mode(self, item: Item) -> str:
        return "email"
