"""Reads a form's languages from headings like `label::Français (fr)`, and its texts in each language."""

import re
from collections.abc import Callable
from functools import cache

from django.conf.locale import LANG_INFO
from django.utils.text import slugify

from survey_platform.foundations.languages import TAG, own_name
from survey_platform.questionnaires.definition import DEFAULT_LANGUAGES, Document
from survey_platform.xlsform.report import Location, Report, form_refused
from survey_platform.xlsform.workbook import Row, Workbook

LocalizedText = str | dict[str, str]

MAX_LANGUAGES = 100
_NAME_WITH_TAG = re.compile(rf"(.*?)\s*\(\s*({TAG.pattern})\s*\)")
_UNDETERMINED = "und"


class Languages:
    def __init__(self, book: Workbook, report: Report, clean_references: Callable[[Location, str], str]) -> None:
        self.clean_references = clean_references
        self.names: dict[str, str] = {}
        self._tags: dict[str, str] = {}
        headings = dict.fromkeys(heading for row in book.survey for heading in row.cells.get("label", ()))
        if len(headings) > MAX_LANGUAGES:
            raise form_refused(f"A form has at most {MAX_LANGUAGES} languages.", "survey")
        for heading in filter(None, headings):
            self._add(heading)
        default = book.settings.take("default_language")
        first = self._tag_of(default)
        if first is None and ("" in headings or not headings):
            is_named = default.lower() not in ("", "default")
            first = self._add(default if is_named else "Default (und)" if "en" in self.names else "English")
        self.tags = list(dict.fromkeys(filter(None, [first, *self.names])))
        for row in (*book.survey, *book.choices):
            for column, heading in ((column, name) for column, texts in row.cells.items() for name in texts):
                if heading and self._tag_of(heading) is None:
                    message = "No question has a label in this language, so it is not offered."
                    report.remark(Location(row.sheet, column=f"{column}::{heading}"), message)

    def definition_keys(self) -> Document:
        """Return the definition's language keys. Only languages that the site does not know need a name."""
        unknown = {tag: name for tag, name in self.names.items() if own_name(tag) == tag and name != tag}
        return {"languages": self.tags} | ({"language_names": unknown} if unknown else {})

    def take(self, row: Row, column: str) -> LocalizedText:
        row.take(column)
        cells = {
            heading: self.clean_references(row.at(column), text) for heading, text in row.cells.get(column, {}).items()
        }
        texts = {tag: text for heading, text in cells.items() if (tag := self._tag_of(heading))}
        fallback = texts.get(self.tags[0]) or cells.get("") or next(iter(cells.values()), "")
        return self._drop_repeats({tag: texts.get(tag) or cells.get("") or fallback for tag in self.tags})

    def joined(self, separator: str, *texts: LocalizedText) -> LocalizedText:
        parts = [text for text in texts if text]
        return self._drop_repeats({tag: separator.join(in_language(text, tag) for text in parts) for tag in self.tags})

    def _drop_repeats(self, texts: dict[str, str]) -> LocalizedText:
        fallback = texts[self.tags[0]]
        others = {tag: text for tag, text in texts.items() if text != fallback}
        return {self.tags[0]: fallback, **others} if others else fallback

    def _tag_of(self, heading: str) -> str | None:
        """Return a heading's language tag. One sheet may say `French` where another says `Français (fr)`."""
        if heading and heading not in self._tags:
            name, tag = _parse_language(heading)
            alike = (code for code, known in self.names.items() if code == tag or known.lower() == name.lower())
            self._tags[heading] = next(alike, "")
        return self._tags.get(heading) or None

    def _add(self, heading: str) -> str:
        name, wanted = _parse_language(heading)
        is_other = self.names.get(wanted, name).lower() != name.lower()
        tag = f"{wanted.partition('-')[0]}-x-{len(self.names)}" if is_other else wanted
        self.names.setdefault(tag, name)
        self._tags[heading] = tag
        return tag


def in_language(text: LocalizedText, tag: str, first: str = "") -> str:
    return text if isinstance(text, str) else text.get(tag) or text.get(first) or next(iter(text.values()))


def heading_for(tag: str, definition: Document) -> str:
    if (definition.get("languages") or DEFAULT_LANGUAGES) == DEFAULT_LANGUAGES:
        return ""
    name = (definition.get("language_names") or {}).get(tag) or own_name(tag)
    return f"{name.replace(':', ' ')} ({tag})"


def _parse_language(heading: str) -> tuple[str, str]:
    """Return the language name and tag in a heading. A language with no known code gets a tag made from its name."""
    coded = _NAME_WITH_TAG.fullmatch(heading.replace("_", "-"))
    if coded and len(coded[2].partition("-")[0]) <= 3:
        language, dash, rest = coded[2].partition("-")
        return coded[1] or coded[2], language.lower() + dash + rest
    slug = slugify(heading)
    made = "-".join(word[:8] for word in re.findall("[a-z]{2,}", slug)[:3])
    return heading, _tags_by_name().get(heading.lower()) or _tags_by_name().get(slug) or made or _UNDETERMINED


@cache
def _tags_by_name() -> dict[str, str]:
    tags = {"chinese": "zh", "中文": "zh", "kiswahili": "sw", "farsi": "fa", "amharic": "am", "somali": "so"}
    for tag, info in LANG_INFO.items():
        for name in (str(info[key]) for key in ("name", "name_local") if key in info):
            tags |= {name.lower(): tag, slugify(name): tag}
    return {name: tag for name, tag in tags.items() if name}
