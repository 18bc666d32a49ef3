"""Identifiers and comparisons of text that must come out the same on every database."""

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
_AROUND = "".join(filter(str.isspace, map(chr, range(0x3001)))) + (
    "\u200b\u2060\ufeff\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
)

validate_link = URLValidator(schemes=["http", "https"])


def random_id(prefix: str) -> str:
    """It goes on with a letter, because in its addresses the admin reads `_` and two digits as an escape."""
    return prefix + secrets.choice(string.ascii_lowercase) + secrets.token_hex(12)


def folded(text: str) -> str:
    """For comparing without letter case, in any script. SQLite itself folds only ASCII."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())


def one_line(text: str) -> str:
    return " ".join(text.split())


def trimmed(text: str, *, keep_line_breaks: bool = False) -> str:
    """Without the spaces at either end, and the invisible marks that are copied along with a text."""
    return text.strip(_AROUND.replace("\n", "") if keep_line_breaks else _AROUND)


def free_slug(name: str, *, fallback: str, is_taken: Callable[[str], bool]) -> str:
    base = slugify(name)[: LONGEST_SLUG - 10].strip("-") or fallback
    return next(slug for n in count(1) if not is_taken(slug := base if n == 1 else f"{base}-{n}"))


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
