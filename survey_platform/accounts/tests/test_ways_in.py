"""No way of signing in gets around the second step, and none can be added unnoticed."""

import ast
import re

import pytest
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.models import Session
from django.test import Client
from django.urls import URLResolver, get_resolver

from survey_platform.accounts import services
from survey_platform.accounts.models import SignIn
from survey_platform.accounts.tests.kit import (
    KEYS,
    Phone,
    enrol,
    is_signed_in,
    key_of,
    log_in,
    recovery_codes_on,
    refusal,
    works,
)
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import PASSWORD, Api, body_of
from survey_platform.tests.site import ROOT

# Each with where its contract puts a refusal, and what that is without a code and without an authenticator.
_CODES = (lambda body: body["error"]["code"], "TWO_STEP_CODE_REQUIRED", "TWO_STEP_SETUP_REQUIRED")
ROUTES = {
    "/api/auth/login": _CODES,
    "/escuta-cidada-api/auth/login": _CODES,
    "/api/v1/auth/login": (lambda body: body["error"], "or a recovery code, as 'code'", "Set it up at http"),
}
PAGES = {"/sign-in": "/", "/admin/login/": "/admin/"}
SET_UP = (403, "TWO_STEP_SETUP_REQUIRED")


def plain_paths(patterns, prefix="/"):
    for each in patterns:
        if isinstance(each, URLResolver):
            yield from plain_paths(each.url_patterns, f"{prefix}{each.pattern}")
        elif "<" not in (path := f"{prefix}{each.pattern}"):
            yield path


def signed_in_anywhere():
    return SignIn.objects.exists() or any(SESSION_KEY in each.get_decoded() for each in Session.objects.all())


@pytest.mark.once
def test_these_are_all_the_routes_at_which_a_password_signs_in(creator, client):
    email = creator.user.email
    fields = {"email": email, "username": email, "password": PASSWORD, "nickname": "Ada"}
    found = set()
    SignIn.objects.all().delete()
    for path in set(plain_paths(get_resolver().url_patterns)):
        client.post(path, fields), client.post(path, fields, "application/json")
        if signed_in_anywhere():
            found.add(path)
            SignIn.objects.all().delete(), Session.objects.all().delete()

    assert found == {*ROUTES, *PAGES}


def used_in(source):
    """The names that it calls or inherits from."""
    for node in ast.walk(ast.parse(source)):
        for used in [node.func] if isinstance(node, ast.Call) else getattr(node, "bases", []):
            yield getattr(used, "attr", None) or getattr(used, "id", None)


@pytest.mark.once
def test_this_is_all_the_code_that_signs_in(settings):
    """For a way in that the test above would not find, such as a mailed link."""
    words = {"issue", "login", "auth_login", "LoginView", "for_user"}
    found = {}
    for package in ["survey_platform", *settings.CONTRACT_APPS]:
        for file in (ROOT / package).rglob("*.py"):
            place, source = file.relative_to(ROOT), file.read_text()
            if {"tests", "transports"}.isdisjoint(place.parts) and any(word in source for word in words):
                found[place.as_posix()] = sorted(name for name in used_in(source) if name in words)

    assert {file: names for file, names in found.items() if names} == {
        "fills/api/users.py": ["issue", "issue"],
        "formresponses/api/forms.py": ["issue"],
        "survey_platform/accounts/api/views.py": ["issue", "issue"],
        "survey_platform/accounts/pages/pending_sign_in.py": ["login"],
        "survey_platform/accounts/pages/signing_in.py": ["LoginView", "login"],
        "survey_platform/accounts/tokens.py": ["for_user"],
        "survey_platform/admin/site.py": ["login"],
    }


@pytest.mark.parametrize("path", ROUTES)
def test_a_route_takes_a_code(creator, clock, settings, path):
    read, without_a_code, without_an_app = ROUTES[path]
    settings.REQUIRE_TWO_STEP = True
    assert without_an_app in read(body_of(log_in(creator, "123456", path=path), 403))

    settings.REQUIRE_TWO_STEP = False
    phone = enrol(creator, clock)
    assert without_a_code in read(body_of(log_in(creator, path=path), 401))
    tries = [log_in(creator, code, path=path).status_code for code in (phone.wrong_code(), phone.code(1))]
    assert tries == [401, 200]


@pytest.mark.parametrize("path", PAGES)
def test_a_page_takes_a_code(creator, clock, client, settings, path):
    phone, settings.REQUIRE_TWO_STEP = enrol(creator, clock), True
    step = client.post(path, {"username": creator.user.email, "password": PASSWORD}).url
    client.post(step, {"code": phone.wrong_code()})
    # Nor is the other second step a way to put one's own app in.
    intruder = Phone(client.get("/sign-in/set-up").text, clock)
    client.post("/sign-in/set-up", {"new_code": intruder.code()})
    assert (is_signed_in(client), client.get("/admin/").status_code) == (False, 302)

    assert client.post(step, {"code": phone.next_code()}).url == PAGES[path]
    assert client.get("/admin/").status_code == 200


@pytest.mark.parametrize("path", PAGES)
def test_where_it_is_required_a_page_sets_it_up_before_it_signs_in(creator, clock, client, settings, path):
    settings.REQUIRE_TWO_STEP = True
    step = client.post(path, {"username": creator.user.email, "password": PASSWORD}).url
    phone = Phone(client.get(step).text, clock)
    client.post(step, {"new_code": phone.wrong_code()})
    client.post("/sign-in/code", {"code": phone.code()})
    assert not is_signed_in(client)

    page = client.post(step, {"new_code": phone.code()})
    assert f'primary" href="{PAGES[path]}"' in page.text
    assert client.get("/admin/").status_code == 200
    assert works(Api(body_of(log_in(creator, recovery_codes_on(page)[0]))["accessToken"]))

    page = client.post("/account/two-step/off", {"password": PASSWORD, "code": phone.next_code()})
    assert "needs two-step sign-in" in page.text
    assert refusal(log_in(creator)) == (401, "TWO_STEP_CODE_REQUIRED")


def test_a_role_stops_what_was_opened_without_a_second_step(user, settings, clock):
    settings.REQUIRE_TWO_STEP = True
    pages, key, tokens = user.pages, key_of(user), body_of(log_in(user))
    assert (works(user), works(key), is_signed_in(pages)) == (True, True, True)

    services.update_user(actor=None, user_id=user.user.pk, roles=["ADMIN"])
    refresh = {"refreshToken": tokens["refreshToken"]}
    answers = [user.get("/api/auth/me"), key.get("/api/auth/me"), Api().post("/api/auth/refresh", refresh)]
    assert {refusal(each) for each in [*answers, user.post(KEYS, {"name": "New", "password": PASSWORD})]} == {SET_UP}
    assert body_of(user.get("/api/v1/visits"), 403)["errors"][0]["reason"] == "two_step_setup_required"
    assert (is_signed_in(pages), pages.get("/admin/").status_code) == (False, 302)
    assert Api().post("/api/auth/logout", refresh).status_code == 200

    # Setting it up elsewhere does not bring them back.
    other = Client()
    step = other.post("/sign-in", {"username": user.user.email, "password": PASSWORD}).url
    other.post(step, {"new_code": Phone(other.get(step).text, clock).code()})
    assert (is_signed_in(other), works(user), works(key), is_signed_in(pages)) == (True, False, False, False)


def test_a_reset_link_neither_signs_in_nor_switches_it_off(user, clock, client):
    enrol(user, clock)
    client.post("/password/reset", {"email": user.user.email})
    link = re.search(r"/password/reset/\S+", delivered()[0].get_body("plain").get_content())[0]
    page = client.post(client.get(link).url, dict.fromkeys(["new_password1", "new_password2"], PASSWORD), follow=True)

    assert "has been changed" in page.text
    assert (is_signed_in(client), refusal(log_in(user))) == (False, (401, "TWO_STEP_CODE_REQUIRED"))
