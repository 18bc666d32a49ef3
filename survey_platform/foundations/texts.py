"""Text helpers: random ids, slugs, trimming, and comparisons that give the same result on every database."""

import hashlib
import secrets
import string
import unicodedata
from collections.abc import Callable
from itertools import count

from django.core.validators import URLValidator
from django.utils.text import slugify

LONGEST_LINK = 2000
LONGEST_SLUG = 100

# Unicode's spaces, none of which comes after U+3000; then the zero-width spaces and the marks of direction.
_TRIMMED_CHARACTERS = "".join(filter(str.isspace, map(chr, range(0x3001)))) + (
    "\u200b\u2060\ufeff\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
)

validate_link = URLValidator(schemes=["http", "https"])


def random_id(prefix: str) -> str:
    """Return a random id. A letter follows the prefix, as admin URLs treat `_` and two hex digits as an escape."""
    return prefix + secrets.choice(string.ascii_lowercase) + secrets.token_hex(12)


def folded(text: str) -> str:
    """Return the text case-folded, for comparing without letter case in any script. SQLite folds only ASCII."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())


def one_line(text: str) -> str:
    return " ".join(text.split())


def trimmed(text: str, *, keep_line_breaks: bool = False) -> str:
    """Strip spaces from both ends, and the invisible marks that come along when text is copied."""
    return text.strip(_TRIMMED_CHARACTERS.replace("\n", "") if keep_line_breaks else _TRIMMED_CHARACTERS)


def unique_slug(name: str, *, fallback: str, is_taken: Callable[[str], bool]) -> str:
    base = slugify(name)[: LONGEST_SLUG - 10].strip("-") or fallback
    return next(slug for n in count(1) if not is_taken(slug := base if n == 1 else f"{base}-{n}"))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
