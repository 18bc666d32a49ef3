"""Validates e-mail addresses, and converts their domains between Unicode and ASCII.

Django's validator checks an ASCII address. A domain in other letters is encoded by IDNA 2008, through
email-validator, which is imported only then. Python's own codec follows IDNA 2003, which turns `ß` into `ss`.
"""

import unicodedata
from contextlib import suppress

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

LONGEST = 254
# The replacement for an erased address. No mail can reach its domain.
ERASED = "erased@erased.invalid"

# email-validator refuses reserved names such as `.test` and `.local`, so it is shown every domain under this one.
_SUFFIX = ".example"


class BadAddress(ValueError):
    """An e-mail address or domain that mail cannot be sent to."""


def is_address(text: str) -> bool:
    try:
        validate_email(text)
        if not (domain := text.rpartition("@")[2]).isascii():
            ascii_domain(domain)
    except (ValidationError, BadAddress):
        return False
    return True


def validate_plain_address(address: str) -> None:
    """Refuse an address that is quoted or encoded, or has no ASCII form. Use it together with Django's validator.

    Quotes and encoded words are decoded on sending, so they would give one mailbox endless spellings.
    """
    with suppress(BadAddress):
        if '"' not in address and "=?" not in address and (address.isascii() or in_ascii(address)):
            return
    raise ValidationError(_("Must be an e-mail address, like name@example.org."), code="not_plain")


def in_ascii(address: str) -> str:
    """Return the address with its domain in ASCII, as SMTP needs it. Raises `BadAddress`."""
    if address.isascii():
        return address
    mailbox, _at, domain = address.rpartition("@")
    if not mailbox.isascii():
        raise BadAddress(f"The part of {address} before the @ is not in ASCII.")
    return f"{mailbox}@{ascii_domain(domain)}"


def ascii_domain(domain: str) -> str:
    """Return a domain in lower-case ASCII: `xn--strae-oqa.example` for `Straße.example`. Raises `BadAddress`."""
    if not domain.isascii() and (forms := _idna_2008_forms(domain)):
        return forms[0]
    # Some names, such as those with a symbol, exist only by IDNA 2003. It is trusted where it changes no letter.
    with suppress(UnicodeError):
        encoded = domain.encode("idna")
        if domain.isascii() or encoded.decode("idna").lower() == unicodedata.normalize("NFKC", domain).lower():
            return encoded.decode().lower()
    raise BadAddress(f"{domain} is not a valid domain name.")


def spellings(address: str) -> list[str]:
    """Return the address in lower case, then with its domain in ASCII and in Unicode where those differ."""
    mailbox, _at, domain = address.rpartition("@")
    others: tuple[str, ...] = ()
    if not domain.isascii() or "xn--" in domain.lower():
        with suppress(BadAddress, UnicodeError):
            encoded = ascii_domain(domain)
            others = _idna_2008_forms(encoded) or (encoded, encoded.encode().decode("idna"))
    return list(dict.fromkeys([address.lower(), *(f"{mailbox.lower()}@{other}" for other in others)]))


def _idna_2008_forms(domain: str) -> tuple[str, str] | None:
    """Return the domain's ASCII and Unicode forms, or `None` if IDNA 2008 does not allow it."""
    import email_validator

    try:
        found = email_validator.validate_email(f"a@{domain}{_SUFFIX}", check_deliverability=False)
    except email_validator.EmailNotValidError:
        return None
    return found.ascii_domain.removesuffix(_SUFFIX), found.domain.removesuffix(_SUFFIX)
