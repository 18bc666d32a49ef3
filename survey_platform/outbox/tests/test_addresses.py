"""The guard as a function. Nothing here opens a socket."""

from ipaddress import IPv6Address, ip_address, ip_network

import pytest
from hypothesis import given
from hypothesis import strategies as st

from survey_platform.outbox.addresses import is_permitted
from survey_platform.outbox.targets import Target

NOT_PUBLIC = {
    "unspecified": "0.0.0.0 0.1.2.3 ::",
    "loopback": "127.0.0.1 127.255.255.254 ::1",
    "private": "10.0.0.1 172.16.0.0 172.31.255.255 192.168.1.1 fc00::1 fd00:ec2::254 fec0::1",
    "link-local": "169.254.169.254 fe80::1 fe80::1%eth0",
    "carrier-grade NAT": "100.64.0.0 100.127.255.255",
    "multicast": "224.0.0.1 239.255.255.250 ff02::1 ff0e::1",
    "reserved": "240.0.0.1 255.255.255.255 192.0.0.192 198.18.0.1 192.0.2.1 2001:db8::1 100::1 168.63.129.16",
    "IPv4 in IPv6": "::ffff:127.0.0.1 ::127.0.0.1 ::ffff:0:10.0.0.1 64:ff9b::10.0.0.1 2002:a9fe:a9fe::1",
    "tunnels that hide their end": "64:ff9b:1::808:808 2001:0:808:808::1",
}


@pytest.mark.parametrize("kind", NOT_PUBLIC)
def test_what_is_not_public_is_refused(kind):
    assert [each for each in NOT_PUBLIC[kind].split() if is_permitted(ip_address(each))] == []


def test_public_addresses_pass_right_up_to_a_private_range():
    public = "9.255.255.255 11.0.0.0 172.15.255.255 172.32.0.0 100.63.255.255 100.128.0.0 223.255.255.255 2606:4700::1"
    assert [each for each in public.split() if not is_permitted(ip_address(each))] == []


@given(st.ip_addresses(v=4))
def test_an_ipv4_address_is_judged_alike_however_ipv6_wraps_it(address):
    wrapped = [f"::ffff:{address}", f"64:ff9b::{address}", 0x2002 << 112 | int(address) << 80]
    assert {is_permitted(IPv6Address(each)) for each in wrapped} == {is_permitted(address)}


def test_the_operator_opens_the_listed_networks_and_no_others():
    allowed = [ip_network("10.1.0.0/16"), ip_network("fd00::/64")]
    verdicts = {"10.1.2.3": True, "::ffff:10.1.2.3": True, "fd00::5": True, "10.2.0.1": False, "::1": False}
    assert {each: is_permitted(ip_address(each), allowed) for each in verdicts} == verdicts


def test_a_url_is_read_into_what_goes_on_the_wire():
    assert Target.parse("https://Bücher.example/ü?a=%20#b") == Target(
        True, "xn--bcher-kva.example", 443, "xn--bcher-kva.example", "/%C3%BC?a=%20"
    )
    assert Target.parse("http://[2001:db8::1]:81") == Target(False, "2001:db8::1", 81, "[2001:db8::1]:81", "/")


@pytest.mark.parametrize(
    "url",
    ["", "ftp://a.example", "http://", "http://a.example:0", "http://a.example:99999", "http://[::1", "http://a..b",
     "http://a.example/\r\nX: y", "http://a\\b.example", "http://me:secret@a.example"],
)  # fmt: skip
def test_a_url_that_cannot_be_posted_to_is_refused(url):
    with pytest.raises(ValueError, match="Must"):
        Target.parse(url)
