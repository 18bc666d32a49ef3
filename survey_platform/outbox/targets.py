"""Parses a webhook's URL. Validation and sending share this parser, so they cannot read a URL differently."""

import re
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from django.utils.encoding import iri_to_uri

from survey_platform.foundations.emails import ascii_domain
from survey_platform.outbox.addresses import Address

NOT_PERMITTED = "Its address is not public. The operator can allow its network in WEBHOOK_ALLOWED_NETWORKS."

_MALFORMED = "Must be a URL like https://example.org/hooks."
_PORTS = {"http": 80, "https": 443}


@dataclass(frozen=True)
class Target:
    is_secure: bool
    host: str
    port: int
    # The value of the Host header.
    authority: str
    path: str

    @classmethod
    def parse(cls, url: str) -> "Target":
        """Parse a URL, or raise `ValueError` with a message for the user who entered it."""
        try:
            parts = urlsplit(url)
            host, port = ascii_domain(parts.hostname or ""), parts.port
        except ValueError:
            raise ValueError(_MALFORMED) from None
        if parts.scheme not in _PORTS or port == 0 or not re.fullmatch(r"[\w.:-]+", host) or re.search(r"\s", url):
            raise ValueError(_MALFORMED)
        if parts.username is not None:
            raise ValueError("Must not hold a login. The signature shows the receiver who is calling.")
        return cls(
            is_secure=parts.scheme == "https",
            host=host,
            port=port or _PORTS[parts.scheme],
            authority=(f"[{host}]" if ":" in host else host) + (f":{port}" if port else ""),
            path=iri_to_uri((parts.path or "/") + (f"?{parts.query}" if parts.query else "")),
        )

    @property
    def literal_address(self) -> Address | None:
        try:
            return ip_address(self.host)
        except ValueError:
            return None
