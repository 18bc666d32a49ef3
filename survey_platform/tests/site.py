"""A real site in processes of its own, and a browser tab that visits it."""

import fcntl
import os
import shutil
from contextlib import suppress
from urllib.parse import urlsplit

import psycopg
from axe_playwright_python.sync_playwright import Axe

from tools import servers
from tools.servers import ROOT, free_port, manage

__all__ = ["ROOT", "free_port", "manage"]


_FIRST_START = """
from survey_platform.contributions.demos import add_demos
from survey_platform.serving import database
with database.migrated():
    list(add_demos(""))
"""


def demo_data_in(folder):
    """A data folder with the demo in it, made by whichever test process asks first. None with shared servers."""
    if os.environ.get("DATABASE_URL") or os.environ.get("REDIS_URL"):
        return None
    folder.mkdir(exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "data").exists():
            made = manage(folder, "shell", "-c", _FIRST_START)
            assert made.returncode == 0, made.stderr
    return folder / "data"


class Site(servers.Site):
    """Launched at once. It follows the tests' own settings: on PostgreSQL it gets a database of its own there.

    Starting from a copy of `data` spares it the migrations, which are half of a first start.
    """

    def __init__(self, folder, arguments, environment, data=None):
        if data and not (folder / "data").exists():
            shutil.copytree(data, folder / "data")
        followed = {"WEB_WORKERS": "1", "REDIS_URL": os.environ.get("REDIS_URL", "")}
        self.database = None
        if os.environ.get("DATABASE_URL", "").startswith("postgres"):
            self.database = f"test_site_{os.getpid()}_{folder.name.lower()}"
            self._administer("CREATE DATABASE {}")
            followed["DATABASE_URL"] = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{self.database}").geturl()
        super().__init__(folder, arguments, {**followed, **environment})
        self.launch()

    def _administer(self, statement):
        with (
            psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as connection,
            suppress(psycopg.errors.DuplicateDatabase),
        ):
            connection.execute(statement.format(self.database))

    def close(self):
        """A clean stop takes seconds, and has a test of its own."""
        self.kill()
        if self.database:
            self._administer("DROP DATABASE IF EXISTS {} WITH (FORCE)")


def chromium_path():
    installed = filter(None, map(shutil.which, ["chromium-headless-shell", "chromium", "google-chrome"]))
    return os.environ.get("CHROMIUM") or next(installed, None)


def open_tab(browser, site, **options):
    """A tab whose `complaints` collects script errors, failed loads and breaches of the content security policy."""
    tab = browser.new_context(base_url=site.url, **options).new_page()
    tab.complaints = []
    tab.on("console", lambda message: message.type == "error" and tab.complaints.append(message.text))
    tab.on("pageerror", lambda error: tab.complaints.append(str(error)))
    return tab


def sign_in(tab, site, name):
    tab.goto("/admin/")
    tab.get_by_label("E-mail address").fill(f"{name}@demo.example")
    tab.get_by_label("Password").fill(site.demo_password)
    tab.get_by_role("button", name="Log in").click()


PHONE, DESKTOP = {"width": 360, "height": 740}, {"width": 1280, "height": 800}
_WCAG = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


def flaws_of(tab):
    """What axe-core finds against WCAG 2.2 AA, in light and in dark colours, and any sideways scrolling."""
    found = ["scrolls sideways"] if tab.evaluate("document.documentElement.scrollWidth > innerWidth") else []
    for scheme in ("dark", "light"):
        tab.emulate_media(color_scheme=scheme)
        # To preload a stylesheet's imports, axe inlines them, which the policy refuses.
        violations = Axe().run(tab, options={"runOnly": _WCAG, "preload": False}).response["violations"]
        found += [f"{tab.url} {scheme}: {each['id']} {each['nodes'][0]['html'][:120]}" for each in violations]
    return found
