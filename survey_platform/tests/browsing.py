"""What the tests of the public pages in Chromium share."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

EVERY_TYPE = json.loads(Path(__file__).with_name("every_type.json").read_text())


class Survey:
    def __init__(self, site, settings=None, **collector):
        self.site, self.token = site, site.token("creator")
        keys = {"title": "Museum", "definition": EVERY_TYPE, "accentColor": "#f2b705", **(settings or {})}
        self.path = f"/api/modules/surveys/{self.call('POST', '/api/modules/surveys', **keys)['id']}"
        self.call("POST", f"{self.path}/publish")
        self.collector = self.call("POST", f"{self.path}/collectors", name="Link", **collector)
        self.url = self.collector["url"]
        self.link = urlsplit(self.url).path

    def call(self, method, path, **body):
        return self.site.json(method, path, body, token=self.token)["data"]

    def responses(self):
        return self.call("GET", f"{self.path}/responses")

    def values(self):
        return [response["values"] for response in self.responses()]


def press(tab, name):
    tab.get_by_role("button", name=name, exact=True).click()


def sign_in(tab, site, name):
    tab.get_by_label("E-mail address").fill(f"{name}@demo.example")
    tab.get_by_label("Password").fill(site.demo_password)
    press(tab, "Sign in")
    expect(tab.get_by_label("Password")).to_have_count(0)


@contextmanager
def another_site(pages):
    """Serves these pages, by path, and gives its address. To a browser, localhost is not the site 127.0.0.1."""

    class Host(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200), self.send_header("Content-Type", "text/html"), self.end_headers()
            self.wfile.write(pages.get(self.path, "").encode())

    with ThreadingHTTPServer(("127.0.0.1", 0), Host) as host:
        threading.Thread(target=host.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://localhost:{host.server_port}"
        host.shutdown()
