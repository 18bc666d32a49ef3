"""Identifiers and comparisons of text that must come out the same on every database."""

import hashlib
import secrets
import string
import unicodedata
from collections.abc import Callable
from itertools import count

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.utils.text import slugify
from django.utils.translation import gettext as _

LONGEST_LINK = 2000
LONGEST_SLUG = 100

validate_link = URLValidator(schemes=["http", "https"])


def random_id(prefix: str) -> str:
    """It goes on with a letter, because in its addresses the admin reads `_` and two digits as an escape."""
    return prefix + secrets.choice(string.ascii_lowercase) + secrets.token_hex(12)


def folded(text: str) -> str:
    """For comparing without letter case, in any script. SQLite itself folds only ASCII."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())


def one_line(text: str) -> str:
    return " ".join(text.split())


def free_slug(name: str, *, fallback: str, is_taken: Callable[[str], bool]) -> str:
    base = slugify(name)[: LONGEST_SLUG - 10].strip("-") or fallback
    return next(slug for n in count(1) if not is_taken(slug := base if n == 1 else f"{base}-{n}"))


def validate_plain_address(address: str) -> None:
    """Quotes and encoded words are decoded on sending, so they would give one mailbox endless spellings."""
    if '"' in address or "=?" in address:
        raise ValidationError(_("Must be an e-mail address, like name@example.org."), code="not_plain")


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
