"""A form's languages, from headings like `label::Français (fr)`, and its texts in them."""

import re
from collections.abc import Callable
from functools import cache

from django.conf.locale import LANG_INFO
from django.utils.text import slugify

from survey_platform.foundations.languages import TAG, own_name
from survey_platform.questionnaires.definition import DEFAULT_LANGUAGES, Document
from survey_platform.xlsform.report import Report, Spot, refusal
from survey_platform.xlsform.workbook import Row, Workbook

Wording = str | dict[str, str]

MOST_LANGUAGES = 100
_CODED = re.compile(rf"(.*?)\s*\(\s*({TAG.pattern})\s*\)")
_UNDETERMINED = "und"


class Tongues:
    def __init__(self, book: Workbook, report: Report, quoting: Callable[[Spot, str], str]) -> None:
        self.quoting = quoting
        self.names: dict[str, str] = {}
        self._tags: dict[str, str] = {}
        headings = dict.fromkeys(heading for row in book.survey for heading in row.cells.get("label", ()))
        if len(headings) > MOST_LANGUAGES:
            raise refusal(f"A form has at most {MOST_LANGUAGES} languages.", "survey")
        for heading in filter(None, headings):
            self._add(heading)
        default = book.settings.take("default_language")
        first = self._tag_of(default)
        if first is None and ("" in headings or not headings):
            is_named = default.lower() not in ("", "default")
            first = self._add(default if is_named else "Default (und)" if "en" in self.names else "English")
        self.tags = list(dict.fromkeys(filter(None, [first, *self.names])))
        for row in (*book.survey, *book.choices):
            for column, heading in ((column, each) for column, texts in row.cells.items() for each in texts):
                if heading and self._tag_of(heading) is None:
                    message = "No question has a label in this language, so it is not offered."
                    report.remark(Spot(row.sheet, column=f"{column}::{heading}"), message)

    def keys(self) -> Document:
        """For the definition. The site has its own names for the languages that it knows."""
        unknown = {tag: name for tag, name in self.names.items() if own_name(tag) == tag and name != tag}
        return {"languages": self.tags} | ({"language_names": unknown} if unknown else {})

    def take(self, row: Row, column: str) -> Wording:
        row.take(column)
        cells = {heading: self.quoting(row.at(column), text) for heading, text in row.cells.get(column, {}).items()}
        texts = {tag: text for heading, text in cells.items() if (tag := self._tag_of(heading))}
        fallback = texts.get(self.tags[0]) or cells.get("") or next(iter(cells.values()), "")
        return self._shortest({tag: texts.get(tag) or cells.get("") or fallback for tag in self.tags})

    def joined(self, separator: str, *texts: Wording) -> Wording:
        parts = [text for text in texts if text]
        return self._shortest({tag: separator.join(in_language(text, tag) for text in parts) for tag in self.tags})

    def _shortest(self, texts: dict[str, str]) -> Wording:
        fallback = texts[self.tags[0]]
        others = {tag: text for tag, text in texts.items() if text != fallback}
        return {self.tags[0]: fallback, **others} if others else fallback

    def _tag_of(self, heading: str) -> str | None:
        """One sheet may say `French` where another says `Français (fr)`."""
        if heading and heading not in self._tags:
            name, tag = _read(heading)
            alike = (each for each, known in self.names.items() if each == tag or known.lower() == name.lower())
            self._tags[heading] = next(alike, "")
        return self._tags.get(heading) or None

    def _add(self, heading: str) -> str:
        name, wanted = _read(heading)
        is_other = self.names.get(wanted, name).lower() != name.lower()
        tag = f"{wanted.partition('-')[0]}-x-{len(self.names)}" if is_other else wanted
        self.names.setdefault(tag, name)
        self._tags[heading] = tag
        return tag


def in_language(text: Wording, tag: str, first: str = "") -> str:
    return text if isinstance(text, str) else text.get(tag) or text.get(first) or next(iter(text.values()))


def heading_for(tag: str, definition: Document) -> str:
    if (definition.get("languages") or DEFAULT_LANGUAGES) == DEFAULT_LANGUAGES:
        return ""
    name = (definition.get("language_names") or {}).get(tag) or own_name(tag)
    return f"{name.replace(':', ' ')} ({tag})"


def _read(heading: str) -> tuple[str, str]:
    """Its name and its tag. A language with no known code gets a tag made of its name."""
    coded = _CODED.fullmatch(heading.replace("_", "-"))
    if coded and len(coded[2].partition("-")[0]) <= 3:
        language, dash, rest = coded[2].partition("-")
        return coded[1] or coded[2], language.lower() + dash + rest
    slug = slugify(heading)
    made = "-".join(word[:8] for word in re.findall("[a-z]{2,}", slug)[:3])
    return heading, _known().get(heading.lower()) or _known().get(slug) or made or _UNDETERMINED


@cache
def _known() -> dict[str, str]:
    tags = {"chinese": "zh", "中文": "zh", "kiswahili": "sw", "farsi": "fa", "amharic": "am", "somali": "so"}
    for tag, info in LANG_INFO.items():
        for name in (str(info[key]) for key in ("name", "name_local") if key in info):
            tags |= {name.lower(): tag, slugify(name): tag}
    return {name: tag for name, tag in tags.items() if name}
