import base64
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from survey_platform.audit.models import Event
from survey_platform.tests.kit import PASSWORD, Api, body_of
from tools import markup

KEYS = "/api/auth/keys"


class Phone:
    """An authenticator app that has scanned a page. Its codes come from another library than the site's."""

    def __init__(self, page, clock):
        self.secret = markup.text_of(page, "#secret").replace(" ", "")
        self.clock = clock

    def code(self, steps=0):
        return TOTP(base64.b32decode(self.secret), 6, SHA1(), 30).generate(time.time() + 30 * steps).decode()

    def next_code(self):
        self.clock.shift(30)
        return self.code()

    def wrong_code(self):
        return next(code for digit in "0123" if (code := digit * 6) not in map(self.code, [-1, 0, 1]))


def enrol(api, clock, *, pages=None, **more):
    """Gives the phone, with the `recovery_codes` and the browser's `pages`."""
    pages = pages or api.pages
    phone = Phone(pages.get("/account/two-step").text, clock)
    page = pages.post("/account/two-step", {"new_code": phone.code(), "password": PASSWORD, **more})
    phone.recovery_codes, phone.pages = recovery_codes_on(page), pages
    api.user.refresh_from_db()
    return phone


def recovery_codes_on(page):
    return markup.text_of(page.text, "#codes").split()


def key_on(page):
    return markup.text_of(page.text, "#key")


def log_in(api, code=None, *, path="/api/auth/login", **options):
    return Api().post(path, {"email": api.user.email, "password": PASSWORD, "code": code}, **options)


def key_of(api, name="Nightly", **more):
    made = body_of(api.post(KEYS, {"name": name, "password": PASSWORD, **more}), 201)
    key = Api(made["secret"], api.user)
    key.id = made["apiKey"]["id"]
    return key


def refusal(response):
    return response.status_code, response.json()["error"]["code"]


def works(api):
    return api.get("/api/auth/me").status_code == 200


def is_signed_in(pages):
    return pages.get("/account").status_code == 200


def trail(word):
    events = Event.objects.filter(action__contains=word).order_by("pk")
    return [(each.action.removeprefix("accounts.user."), each.actor_id, each.details) for each in events]
