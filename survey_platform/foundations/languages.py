"""Language negotiation. A tag is matched exactly, and then by its base language, so `pt-BR` matches `pt`."""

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
    """Return the tags that an API request asks for: `?locale=`, then `Accept-Language` in order of preference."""
    return [*filter(None, [request.GET.get("locale")]), *_accepted_by(request)]


def _accepted_by(request: HttpRequest) -> list[str]:
    """Return the browser's languages, the most wanted first. A malformed header is ignored, and a long one is cut."""
    header = request.headers.get("Accept-Language", "").lower()
    if len(header) > _LONGEST_HEADER:
        header = header[:_LONGEST_HEADER].rpartition(",")[0]
    entries = [_ENTRY.fullmatch(text.strip()) for text in header.strip().removesuffix(",").split(",")]
    weighted = [(entry[1], float(entry[2] or 1)) for entry in entries if entry] if all(entries) else []
    return [tag for tag, weight in sorted(weighted, key=lambda pair: -pair[1]) if weight]


def best_match(wanted: Iterable[str], offered: Sequence[str]) -> str | None:
    for tag in wanted:
        normalized = tag.lower().replace("_", "-")
        exact = [code for code in offered if code.lower() == normalized]
        if matches := exact or [code for code in offered if base_language(code) == base_language(normalized)]:
            return matches[0]
    return None


def base_language(tag: str) -> str:
    return tag.lower().partition("-")[0]


def own_name(tag: str) -> str:
    known = [code for code, info in LANG_INFO.items() if "name_local" in info]
    code = best_match([tag], known)
    return str(LANG_INFO[code]["name_local"]).capitalize() if code else tag


def catalogue_for(tag: str) -> str:
    """Return the language of the site's translations that best suits a reader of `tag`."""
    return site_language([tag])


@dataclass(frozen=True)
class LanguageChoice:
    """The languages of one page: of the questionnaire's texts, of the interface, and of typed numbers and dates."""

    content: str
    interface: str
    # It includes the country if any of the wanted tags gives one for that language.
    typing: str
    # The most wanted language, if nothing is translated into it. Its speaker may still type numbers its way.
    first: str = ""

    @classmethod
    def choose(cls, wanted: Sequence[str], offered: Sequence[str]) -> "LanguageChoice":
        site_languages = [code for code, _ in settings.LANGUAGES]
        content = best_match(wanted, offered) or offered[0]
        understood = next((tag for tag in wanted if best_match([tag], [*offered, *site_languages])), content)
        interface = site_language([understood, *wanted])
        first = wanted[0] if wanted and wanted[0] != understood else ""
        return cls(content, interface, _with_country(understood, [*wanted, content], offered), first)


def _with_country(tag: str, known: Sequence[str], offered: Sequence[str]) -> str:
    """Add a country from `known`, as in `es-PE` for `es`. A visit stores the tag, so it must pick the same texts."""
    regional = (other for other in known if other.lower().startswith(f"{tag.lower()}-"))
    return next((other for other in regional if best_match([other], offered) == best_match([tag], offered)), tag)


def locale_for(tag: str) -> str:
    """Return the closest language for which Django has names and formats."""
    normalized = catalogue_for(tag) if base_language(tag) == "zh" else tag.lower().replace("_", "-")
    return next((code for code in (normalized, base_language(normalized)) if code in LANG_INFO), "en")


def preferred_by(request: HttpRequest) -> list[str]:
    """Return the language cookie's tag, then the browser's. It parses no query or body, so it cannot fail."""
    return [*filter(None, [request.COOKIES.get(settings.LANGUAGE_COOKIE_NAME)]), *_accepted_by(request)]


def site_language(wanted: list[str]) -> str:
    return best_match(wanted, [code for code, _ in settings.LANGUAGES]) or settings.LANGUAGE_CODE


def of_browser(request: HttpRequest) -> str:
    """Return the browser's most wanted language, whatever has been chosen on this site."""
    return next(iter(_accepted_by(request)), "")
