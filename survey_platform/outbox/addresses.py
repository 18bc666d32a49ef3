"""Decides which IP addresses a webhook may be sent to, to prevent server-side request forgery.

The ranges are written out because what `ipaddress` calls global differs between releases of Python.
"""

from collections.abc import Sequence
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_network

Address = IPv4Address | IPv6Address

_NAT64 = IPv6Network("64:ff9b::/96")
# The rest of IPv6 is loopback, link-local, unique local, multicast or unassigned.
_GLOBAL_IPV6 = IPv6Network("2000::/3")
_NOT_PUBLIC = [
    ip_network(network)
    for networks in {
        "this machine": ["0.0.0.0/8", "127.0.0.0/8"],
        "private": ["10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16"],
        "carrier-grade NAT": ["100.64.0.0/10"],
        "link-local, with most clouds' metadata": ["169.254.0.0/16"],
        "Azure's host agent": ["168.63.129.16/32"],
        "protocols' own, with Teredo": ["192.0.0.0/24", "192.88.99.0/24", "2001::/23"],
        "benchmarks": ["198.18.0.0/15"],
        "documentation": ["192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24", "2001:db8::/32", "3fff::/20"],
        "multicast, reserved and broadcast": ["224.0.0.0/3"],
    }.values()
    for network in networks
]


def is_permitted(address: Address, allowed: Sequence[IPv4Network | IPv6Network] = ()) -> bool:
    """Return whether the address is public, or is in a network that the operator has `allowed`."""
    reached = _embedded_ipv4(address)
    return _is_public(reached) or any(address in network or reached in network for network in allowed)


def _embedded_ipv4(address: Address) -> Address:
    """Return the IPv4 address inside a NAT64, mapped or 6to4 address. Any other address is returned as it is."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address


def _is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address) and address not in _GLOBAL_IPV6:
        return False
    return not any(address in network for network in _NOT_PUBLIC)
