"""Puts a questionnaire's texts into the respondent's language, and fills in the answers that they quote."""

import html
from collections.abc import Callable
from functools import cached_property
from typing import Any

import nh3
from django.conf import settings

from survey_platform.questionnaires import markdown
from survey_platform.questionnaires.definition import Text
from survey_platform.questionnaires.expressions.casts import string
from survey_platform.questionnaires.expressions.syntax import REFERENCE
from survey_platform.questionnaires.flow.decisions import Decisions
from survey_platform.questionnaires.local_formats import LocaleFormatter
from survey_platform.questionnaires.types import type_of

# The limit on nested quotes: an option's label may quote an answer, whose label may quote another.
_MAX_QUOTE_DEPTH = 10


class Texts(Decisions):
    """The part of `Flow` that writes texts."""

    _quote_depth = 0

    def word(self, text: Text, escape: Callable[[str], str] = str) -> str:
        """Return a text in the respondent's language, with each `${name}` replaced by its answer after `escape`."""
        characters_left = settings.MAX_TEXT_LENGTH

        def quote(match: Any) -> str:
            nonlocal characters_left
            if self.logic.target(match[1])[0] not in self.logic.items:
                return str(match[0])
            answer = self._quoted(match[1])[:characters_left]
            characters_left -= len(answer)
            return escape(answer)

        return REFERENCE.sub(quote, text.in_language(self.language))

    def html(self, text: Text) -> str:
        """Return an `html` item's text, sanitised so that it cannot run scripts."""
        return nh3.clean(self.word(text, html.escape))

    def rich(self, text: Text) -> str:
        """Return a plain or Markdown text as safe HTML. The answers that it quotes are escaped."""
        return markdown.sanitised(self.word(text.rich, html.escape)) if text.rich else html.escape(self.word(text))

    def _quoted(self, reference: str) -> str:
        """Return the text that replaces `${reference}`: the stored value, or with `quote_labels` its readable form."""
        if not self.definition.quote_labels:
            return string(self.read(reference))
        if reference not in self._quotes and self._quote_depth < _MAX_QUOTE_DEPTH:
            # A label that quotes its own question gets this empty text, which ends the recursion.
            self._quotes[reference] = ""
            self._quote_depth += 1
            try:
                self._quotes[reference] = self._write_quote(*self.logic.target(reference))[: settings.MAX_TEXT_LENGTH]
            finally:
                self._quote_depth -= 1
        return self._quotes.get(reference, "")

    def _write_quote(self, name: str, row: str | None) -> str:
        item = self.offered(self.logic.items[name])
        value = self.value_of(item) if row is None else (self.value_of(item) or {}).get(row)
        return "" if value is None else type_of(item).quote(item, value, self.word, self._formatter)

    @cached_property
    def _quotes(self) -> dict[str, str]:
        return {}

    @cached_property
    def _formatter(self) -> LocaleFormatter:
        return LocaleFormatter(self.typing)
