"""Chooses a language. A tag is matched whole, and then by its first part: `pt-BR` will take `pt`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.conf import settings
from django.conf.locale import LANG_INFO
from django.http import HttpRequest

TAG = re.compile(r"[A-Za-z]{2,8}(-[A-Za-z0-9]{1,8}){0,3}")
# One entry of `Accept-Language`, in lower case: a language range and perhaps its weight.
_ENTRY = re.compile(r"(\*|[a-z]{1,8}(?:-[a-z0-9]{1,8})*)(?:\s*;\s*q=(0|1|0\.[0-9]{0,3}|1\.0{0,3}))?")
_LONGEST_HEADER = 500


def wanted_by(request: HttpRequest) -> list[str]:
    """`?locale=`, and then `Accept-Language` in its order of preference."""
    return [*filter(None, [request.GET.get("locale")]), *_accepted_by(request)]


def _accepted_by(request: HttpRequest) -> list[str]:
    """Return the browser's languages, the most wanted first. A malformed header is ignored, and a long one is cut."""
    header = request.headers.get("Accept-Language", "").lower()
    if len(header) > _LONGEST_HEADER:
        header = header[:_LONGEST_HEADER].rpartition(",")[0]
    entries = [_ENTRY.fullmatch(text.strip()) for text in header.strip().removesuffix(",").split(",")]
    weighted = [(entry[1], float(entry[2] or 1)) for entry in entries if entry] if all(entries) else []
    return [tag for tag, weight in sorted(weighted, key=lambda pair: -pair[1]) if weight]


def best(wanted: Iterable[str], offered: Sequence[str]) -> str | None:
    for tag in wanted:
        spelled = tag.lower().replace("_", "-")
        exact = [each for each in offered if each.lower() == spelled]
        if close := exact or [each for each in offered if base(each) == base(spelled)]:
            return close[0]
    return None


def base(tag: str) -> str:
    return tag.lower().partition("-")[0]


def own_name(tag: str) -> str:
    known = [code for code, info in LANG_INFO.items() if "name_local" in info]
    code = best([tag], known)
    return str(LANG_INFO[code]["name_local"]).capitalize() if code else tag


def catalogue_for(tag: str) -> str:
    """The language of our own words for someone who reads `tag`."""
    return best([tag], [code for code, _ in settings.LANGUAGES]) or settings.LANGUAGE_CODE


@dataclass(frozen=True)
class LanguageChoice:
    """The languages of one screen: the questionnaire's texts, our own words, and what the respondent types."""

    content: str
    interface: str
    # With the country, where any of the wanted tags gives one for that language.
    typing: str
    # The most wanted language, if we have no words in it. Its speaker may still type numbers in their own way.
    first: str = ""

    @classmethod
    def choose(cls, wanted: Sequence[str], offered: Sequence[str]) -> "LanguageChoice":
        ours = [code for code, _ in settings.LANGUAGES]
        content = best(wanted, offered) or offered[0]
        understood = next((tag for tag in wanted if best([tag], [*offered, *ours])), content)
        interface = best([understood, *wanted], ours) or settings.LANGUAGE_CODE
        first = wanted[0] if wanted and wanted[0] != understood else ""
        return cls(content, interface, _with_country(understood, [*wanted, content], offered), first)


def _with_country(tag: str, known: Sequence[str], offered: Sequence[str]) -> str:
    """`es-PE` for `es`. A visit keeps this tag as its language, so it must still choose the same texts."""
    fuller = (other for other in known if other.lower().startswith(f"{tag.lower()}-"))
    return next((other for other in fuller if best([other], offered) == best([tag], offered)), tag)


def locale_for(tag: str) -> str:
    """The nearest language whose names and formats Django knows."""
    spelled = catalogue_for(tag) if base(tag) == "zh" else tag.lower().replace("_", "-")
    return next((each for each in (spelled, base(spelled)) if each in LANG_INFO), "en")


def preferred_by(request: HttpRequest) -> list[str]:
    """The language last chosen on this site, then the browser's. It parses no query or body, so it cannot fail."""
    return [*filter(None, [request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)]), *_accepted_by(request)]


def of_site(wanted: list[str]) -> str:
    return best(wanted, [code for code, _ in settings.LANGUAGES]) or settings.LANGUAGE_CODE


def of_browser(request: HttpRequest) -> str:
    """Return the browser's most wanted language, whatever has been chosen on this site."""
    return next(iter(_accepted_by(request)), "")
