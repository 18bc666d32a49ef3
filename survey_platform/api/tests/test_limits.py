from datetime import UTC, datetime
from ipaddress import ip_network
from itertools import count

import pytest

from survey_platform.api import limits
from survey_platform.tests.kit import PASSWORD, at_once, body_of, everything_stored, statuses
from survey_platform.tests.site import free_port


@pytest.fixture
def register(guest, settings):
    settings.REGISTRATIONS_PER_HOUR = 2
    numbers = count()

    def send(address="192.0.2.1", forwarded=None):
        body = {"email": f"new{next(numbers)}@example.org", "password": PASSWORD}
        headers = {"X-Forwarded-For": forwarded} if forwarded else {}
        return guest.post("/api/auth/register", body, address=address, headers=headers)

    return send


def test_a_limit_holds_over_any_window_and_says_when_to_come_back(register, clock):
    clock.move_to(datetime(2030, 1, 1, 0, 30, tzinfo=UTC), tick=False)
    assert register().status_code == 201
    clock.shift(1200)
    assert register().status_code == 201
    clock.shift(2399)

    refused = register()
    assert body_of(refused, 429)["error"] == {
        "code": "RATE_LIMITED",
        "message": "The limit is 2 registrations an hour from one address. Try again in 1 s.",
    }
    clock.shift(1)
    assert register().status_code == 201
    assert register()["Retry-After"] == "1200"


def test_a_limit_is_exact_under_a_race(register, transactional_db):
    assert statuses(at_once([register] * 12)) == {201: 2, 429: 10}


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        ("192.0.2.1", "192.0.2.2", False),
        ("192.0.2.1", "::ffff:192.0.2.1", True),
        ("2001:db8:0:1::1", "2001:db8:0:1:ffff::2", True),
        ("2001:db8:0:1::1", "2001:db8:0:2::1", False),
    ],
)
def test_a_client_is_an_ipv4_address_or_an_ipv6_64(register, first, second, shared):
    register(first), register(first)
    assert register(second).status_code == (429 if shared else 201)


def test_a_forwarded_address_is_ignored_without_a_trusted_proxy(register):
    assert [register(forwarded=f"198.51.100.{n}").status_code for n in range(3)] == [201, 201, 429]


def test_behind_trusted_proxies_each_client_has_a_limit_and_cannot_forge_another(register, settings):
    settings.TRUSTED_PROXIES = [ip_network("192.0.2.0/24")]
    chains = [f"203.0.113.{n}, 198.51.100.1:{4000 + n}, 192.0.2.9" for n in range(3)]

    assert [register(forwarded=chain).status_code for chain in chains] == [201, 201, 429]
    assert register(forwarded="198.51.100.2").status_code == 201
    assert register(forwarded="not an address").status_code == 201


def test_with_redis_down_the_database_counts(register, settings, monkeypatch):
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    monkeypatch.setattr(limits._breaker, "rest_until", 0)

    assert [register().status_code for _ in range(3)] == [201, 201, 429]
    assert "192.0.2.1" not in everything_stored()


def test_nobody_is_told_to_wait_longer_than_the_window(register, clock):
    assert [register().status_code, register().status_code] == [201, 201]
    clock.shift(-1)

    assert register()["Retry-After"] == "3600"
