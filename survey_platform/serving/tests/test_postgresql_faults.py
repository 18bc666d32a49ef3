"""One web instance, on a PostgreSQL that is made to fail. It is never restarted."""

import json
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import count

import psycopg
import pytest

from survey_platform.tests.kit import PASSWORD, eventually
from tools.servers import Site, free_port

pytestmark = [pytest.mark.once, pytest.mark.xdist_group("postgresql_faults")]

_numbers = count()


@pytest.fixture(scope="module")
def site(postgres, tmp_path_factory):
    postgres.execute("CREATE ROLE site LOGIN PASSWORD 'site'")
    postgres.execute("CREATE DATABASE site OWNER site")
    settings = {
        "SECRET_KEY": "faults" * 10,
        "DATABASE_URL": f"postgres://site:site@127.0.0.1:{postgres.port}/site",
        "REDIS_URL": f"redis://127.0.0.1:{free_port()}",
        "PUBLIC_URL": "http://surveys.example",
        # One connection, so that each request meets what the last one left.
        "WEB_WORKERS": "1",
        "WEB_THREADS": "1",
    }
    with Site(tmp_path_factory.mktemp("faults"), ["--only", "web"], settings) as site:
        yield site


@pytest.fixture
def database(postgres, site):
    eventually(lambda: site.answers("/readyz"))
    with psycopg.connect(postgres.url_of("site"), autocommit=True) as connection:
        yield connection


def write(site):
    return site.request("POST", "/api/auth/register", {"email": f"{next(_numbers)}@example.org", "password": PASSWORD})[
        0
    ]


def why_not_ready(site):
    status, text = site.request("GET", "/readyz")
    assert status == 503
    return json.loads(text)["reason"]


def test_the_first_request_after_a_restart_succeeds(postgres, site, database):
    postgres.stop()
    postgres.start()

    assert write(site) == 201


def test_a_stopped_server_gives_503_on_routes_and_pages(postgres, site, database):
    postgres.stop()
    try:
        assert write(site) == 503
        status, page = site.request("GET", "/campaigns/any")
        assert (status, "The database is not available" in page) == (503, True)
        assert (why_not_ready(site), site.answers("/healthz")) == ("The database does not answer.", True)
    finally:
        postgres.start()


def test_a_frozen_server_gives_503_and_is_found_again(postgres, site, database):
    with postgres.frozen():
        assert [write(site), write(site)] == [503, 503]
        assert (why_not_ready(site), site.answers("/healthz")) == ("The database does not answer.", True)

    eventually(lambda: write(site) == 201)


def test_a_statement_that_is_only_slow_is_waited_for(site, database):
    with ThreadPoolExecutor() as pool:
        with database.transaction():
            database.execute("LOCK accounts_user")
            waiting = pool.submit(write, site)
            assert not wait([waiting], timeout=5).done
        assert waiting.result() == 201


def test_a_read_only_connection_gives_503_and_is_not_kept(site, database):
    database.execute("ALTER ROLE site SET default_transaction_read_only = on")
    database.execute("SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE usename = 'site'")
    try:
        assert (write(site), why_not_ready(site)) == (503, "The database takes no writes.")
        assert site.request("GET", "/campaigns/any")[0] == 404
    finally:
        database.execute("ALTER ROLE site RESET ALL")

    assert write(site) == 201


def test_a_revoked_right_to_write_gives_503(site, database):
    database.execute("REVOKE INSERT ON accounts_user FROM site")
    try:
        assert write(site) == 503
    finally:
        database.execute("GRANT INSERT ON accounts_user TO site")


def test_an_instance_starts_without_holding_up_the_writers(site, database):
    database.execute("ALTER ROLE site SET lock_timeout = '1s'")
    try:
        with database.transaction():
            database.execute("LOCK audit_event IN ROW EXCLUSIVE MODE")
            result = site.manage("migrate")
    finally:
        database.execute("ALTER ROLE site RESET ALL")

    assert result.returncode == 0, result.stderr
