import secrets
import threading
from contextlib import suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_network

from standardwebhooks import Webhook

from survey_platform.outbox.models import Delivery
from survey_platform.outbox.services import deliveries
from tools import markup

WEBHOOKS = "/admin/outbox/subscription/"
DELIVERIES = "/admin/outbox/delivery/"
LOOPBACK = ip_network("127.0.0.1/32")


def work():
    """Do the worker's job."""
    while deliveries.deliver_next():
        pass


@dataclass
class Call:
    path: str
    headers: dict
    body: bytes

    def verified(self, secret):
        return Webhook(secret).verify(self.body, self.headers)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.calls.append(Call(self.path, dict(self.headers), body))
        with suppress(OSError):
            for chunk in self.server.reply():
                self.wfile.write(chunk)


class Receiver(ThreadingHTTPServer):
    """`reply` gives the bytes of each answer, piece by piece."""

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url, self.calls = f"http://127.0.0.1:{self.server_port}", []
        self.answer(204)
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def server_close(self):
        self.shutdown()
        super().server_close()

    def answer(self, status, *headers, body=""):
        self.reply = lambda: ["\r\n".join([f"HTTP/1.1 {status} Whatever", *headers, "", body]).encode()]

    def subscribe(self, client, *events, **fields):
        return Hook(self, client, events or ["response.completed"], fields)


class Hook:
    """A subscription made in the admin, with a path of its own at the receiver."""

    def __init__(self, receiver, client, events, fields):
        self.receiver, self.pages, self.path = receiver, client.pages, f"/hooks/{secrets.token_hex(4)}"
        self.fields = {"name": "My hook", "url": receiver.url + self.path, "events": events, **fields}
        added = self.pages.post(f"{WEBHOOKS}add/", self.fields)
        assert added.status_code == 302, added.context["errors"]
        self.page = added.url.removesuffix("change/")
        self.id = int(self.page.split("/")[-2])
        self.secret = self.shown_secret()

    def shown_secret(self):
        return markup.text_of(self.pages.get(f"{self.page}change/").text, ".field-secret code")

    def press(self, button):
        return self.pages.post(f"{self.page}{button}/", follow=True).text

    def test(self):
        """Queue a test, and give its delivery."""
        self.pages.post(f"{self.page}test/")
        return Delivery.objects.filter(subscription=self.id).latest("pk")

    def heard(self):
        """Every payload so far, each checked by the specification's own library."""
        work()
        return [call.verified(self.secret) for call in self.receiver.calls if call.path == self.path]

    def data(self, key):
        return [payload["data"][key] for payload in self.heard()]
