"""A real site in processes of its own, and a browser tab that visits it."""

import http.client
import json
import os
import re
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

from survey_platform.tests.kit import eventually

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def manage(folder, *arguments, stdin="", **environment):
    return subprocess.run(
        [sys.executable, ROOT / "manage.py", *arguments],
        env=_environment(folder, environment),
        cwd=folder,
        input=stdin,
        capture_output=True,
        text=True,
        timeout=120,
    )


def _environment(folder, extra):
    inherited = {
        key: value for key, value in os.environ.items() if key not in {"DJANGO_SETTINGS_MODULE", "DATABASE_URL"}
    }
    return {**inherited, "DATA_DIR": str(folder / "data"), "WEB_WORKERS": "1", **extra}


class Site:
    """It follows the tests' own settings: on PostgreSQL it gets a database of its own there."""

    def __init__(self, folder, arguments, environment):
        self.folder = folder
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = folder / f"serve-{self.port}.log"
        self.database = None
        if os.environ.get("DATABASE_URL", "").startswith("postgres"):
            self.database = f"test_site_{os.getpid()}_{folder.name.lower()}"
            self._administer("CREATE DATABASE {}")
            url = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{self.database}")
            environment = {"DATABASE_URL": url.geturl(), **environment}
        self.environment = environment
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, ROOT / "manage.py", "serve", "--port", str(self.port), *arguments],
                env=_environment(folder, environment),
                cwd=folder,
                stdout=log,
                stderr=subprocess.STDOUT,
            )

    def _administer(self, statement):
        import psycopg

        with psycopg.connect(os.environ["DATABASE_URL"], autocommit=True) as connection:
            try:
                connection.execute(statement.format(self.database))
            except psycopg.errors.DuplicateDatabase:
                return

    @property
    def output(self):
        return self.log.read_text()

    def printed(self, pattern):
        return re.search(pattern, self.output)[1]

    @property
    def demo_password(self):
        return self.printed(r"every demo account is (\S+)")

    def wait_until_ready(self):
        eventually(lambda: "Ctrl-C" in self.output or self.process.poll() is not None, 120)
        assert self.process.poll() is None, self.output
        return self

    def manage(self, *arguments, **options):
        return manage(self.folder, *arguments, **self.environment, **options)

    def request(self, method, path, body=None, *, token=None, headers=None):
        """The status and the text. A body that is an iterator is sent in chunks."""
        headers = {"Content-Type": "application/json", **(headers or {})}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def json(self, *arguments, **options):
        status, text = self.request(*arguments, **options)
        assert status < 300, text
        return json.loads(text)

    def token(self, name):
        credentials = {"email": f"{name}@demo.example", "password": self.demo_password}
        return self.json("POST", "/api/auth/login", credentials)["accessToken"]

    def answers(self):
        try:
            return self.request("GET", "/healthz")[0] == 200
        except OSError:
            return False

    def children(self):
        listing = subprocess.run(["ps", "-A", "-ww", "-o", "ppid=,pid=,args="], capture_output=True, text=True).stdout
        rows = [line.split(maxsplit=2) for line in listing.splitlines()]
        return {int(pid): command for parent, pid, command in rows if int(parent) == self.process.pid}

    def stop(self):
        self.process.terminate()
        return self.process.wait(60)

    def close(self):
        self.stop()
        if self.database:
            self._administer("DROP DATABASE IF EXISTS {} WITH (FORCE)")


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
