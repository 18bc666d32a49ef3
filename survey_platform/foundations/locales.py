"""Loads Babel's CLDR data for a language tag. Babel is imported at first use, as many workers never need it."""

import re
import unicodedata
from functools import lru_cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel import Locale

# The size of the locale cache. A locale takes about a megabyte, and a visitor can ask for any of a thousand.
MOST_KEPT = 16

_TAG = re.compile(r"([a-z]{2,3})(?:-([a-z]{4}))?(?:-([a-z]{2}|[0-9]{3}))?(?:-.*)?")
# Unicode's names for the digits of the numbering systems that locales use by default.
_SCRIPTS = {
    "adlm": "ADLAM",
    "arab": "ARABIC-INDIC",
    "arabext": "EXTENDED ARABIC-INDIC",
    "beng": "BENGALI",
    "cakm": "CHAKMA",
    "deva": "DEVANAGARI",
    "hmnp": "NYIAKENG PUACHUE HMONG",
    "mtei": "MEETEI MAYEK",
    "mymr": "MYANMAR",
    "nkoo": "NKO",
    "olck": "OL CHIKI",
    "tibt": "TIBETAN",
}


def find(tag: str) -> "Locale | None":
    """Return the closest locale: `es-PE` has its own, `es-DE` falls back to `es`, and `xx` gives `None`."""
    match = _TAG.fullmatch(tag.lower().replace("_", "-"))
    return _load(*match.groups()) if match and match[1] != "und" else None


def english() -> "Locale":
    locale = find("en")
    assert locale is not None  # noqa: S101
    return locale


@lru_cache(MOST_KEPT)
def _load(language: str, script: str | None, country: str | None) -> "Locale | None":
    from babel import Locale, UnknownLocaleError, localedata

    for parts in ((script, country), (script,), (country,), ()):
        try:
            locale = Locale.parse("_".join(filter(None, (language, *parts))))
        except (UnknownLocaleError, ValueError):
            continue
        # Reading an attribute makes the locale hold its own data, so Babel's unbounded cache can be cleared.
        locale.default_numbering_system  # noqa: B018
        localedata.clear_caches()
        return locale
    return None


def in_own_digits(text: str, locale: "Locale") -> str:
    """Replace the digits 0 to 9 with those of the locale's numbering system, which Babel does not do."""
    script = _SCRIPTS.get(locale.default_numbering_system)
    if script is None:
        return text
    zero = ord(unicodedata.lookup(f"{script} DIGIT ZERO"))
    return text.translate({ord("0") + digit: zero + digit for digit in range(10)})


def normalize_input(text: str) -> str:
    """Normalize typed text to lower case, the digits 0 to 9 and single spaces, without invisible direction marks."""
    visible = "".join(character for character in text if unicodedata.category(character) != "Cf")
    words = unicodedata.normalize("NFKC", visible).casefold().split()
    return re.sub(r"\d", lambda digit: str(int(digit[0])), " ".join(words))
