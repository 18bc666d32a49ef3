"""Finds the client's IP address."""

import ipaddress
from ipaddress import IPv4Address, IPv6Address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str:
    """Return the nearest IP address that is not a trusted proxy. Earlier `X-Forwarded-For` hops can be forged."""
    address = _parse(request.META.get("REMOTE_ADDR", ""))
    hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    while address and hops and any(address in proxies for proxies in settings.TRUSTED_PROXIES):
        forwarded = _parse(hops.pop())
        if forwarded is None:
            break
        address = forwarded
    return str(address or "")


def network_of(address: str) -> str:
    """Return what counts as one client for rate limits and votes: an IPv4 address, or an IPv6 address's /64."""
    return str(ipaddress.ip_network((address, 64), strict=False)) if ":" in address else address


def _parse(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    # Some proxies add the port: 203.0.113.7:4711, [2001:db8::7]:4711.
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ipaddress.ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address
