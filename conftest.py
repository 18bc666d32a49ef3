import gc
import os
import secrets
from datetime import UTC, datetime
from itertools import count

import pytest
from django.db import connection
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

pytest.register_assert_rewrite("survey_platform.tests.kit")

from survey_platform.tests.kit import PASSWORD, Api  # noqa: E402

hypothesis_settings.register_profile(
    "seeded", derandomize=True, max_examples=60, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


def pytest_collection_finish():
    """What has been imported is never garbage, so the collector need not walk it again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that needs a browser, a real site or a PostgreSQL server of its own is slow without saying so."""
    for item in items:
        if {"browser", "demo_data", "postgres"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _own_secret_and_folder(settings, tmp_path):
    """Limits are keyed by the secret, so a new one keeps tests that share a Redis apart."""
    settings.DATA_DIR = tmp_path
    settings.SECRET_KEY = secrets.token_urlsafe(50)


@pytest.fixture(autouse=True)
def _let_sqlite_be_flushed(request):
    """SQLite is flushed by DELETE, which append-only tables refuse. The flush ends by putting the triggers back."""
    marker = request.node.get_closest_marker("django_db")
    is_flushed = "transactional_db" in request.fixturenames or (marker and marker.kwargs.get("transaction"))
    if is_flushed:
        # A fixture that is set up first is torn down last, so the flush comes after the lines below.
        request.getfixturevalue("transactional_db")
    yield
    if is_flushed and connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            for (name,) in cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
                cursor.execute(f"DROP TRIGGER {name}")


@pytest.fixture
def clock(time_machine):
    """A clock that stands still until the test moves it."""
    time_machine.move_to(datetime.now(UTC).replace(microsecond=0), tick=False)
    return time_machine


@pytest.fixture
def guest(db):
    return Api()


@pytest.fixture
def account(db, settings):
    """Makes a client that is signed in as a new user with the given roles, for longer than any test travels."""
    from survey_platform.accounts import services, tokens

    settings.ACCESS_TOKEN_MINUTES = 10**8
    numbers = count(1)

    def make(*roles, name=""):
        email = f"user{next(numbers)}@example.org"
        user = services.create_user(actor=None, email=email, password=PASSWORD, name=name, roles=roles)
        return Api(tokens.issue(user).access, user)

    return make


@pytest.fixture
def user(account):
    return account()


@pytest.fixture
def creator(account):
    return account("CREATOR")


@pytest.fixture
def admin(account):
    return account("ADMIN")


@pytest.fixture
def superuser(account):
    return account("SUPER_ADMIN")


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory, worker_id):
    from survey_platform.tests.site import demo_data_in

    own = tmp_path_factory.getbasetemp()
    return demo_data_in((own if worker_id == "master" else own.parent) / "demo")


@pytest.fixture
def start_site(tmp_path, demo_data):
    """Starts real sites, each with `manage.py serve` on loopback, and stops them afterwards."""
    from survey_platform.tests.site import Site

    sites = []

    def start(*arguments, data=demo_data, **environment):
        sites.append(Site(tmp_path, arguments, environment, data))
        return sites[-1].wait_until_ready()

    yield start
    for site in sites:
        site.close()


@pytest.fixture
def smtp(settings):
    """A real SMTP server on loopback, which the site is set to use."""
    from survey_platform.outbox.tests.kit import MailServer

    server = MailServer()
    server.start()
    settings.SMTP = server.settings()
    yield server
    server.stop()


@pytest.fixture
def receiver(settings):
    """A real HTTP server on loopback, which webhooks are allowed to reach."""
    from survey_platform.outbox.tests.receiver import LOOPBACK, Receiver

    settings.WEBHOOK_ALLOWED_NETWORKS = [LOOPBACK]
    with Receiver() as server:
        yield server


@pytest.fixture
def browser():
    from playwright.sync_api import sync_playwright

    from survey_platform.tests.site import chromium_path

    path = chromium_path()
    if not path and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])
        yield chromium
        chromium.close()
