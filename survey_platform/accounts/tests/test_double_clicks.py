"""A browser shows the answer to the second click, whether or not it has taken the cookies of the first."""

import copy
import re

import pytest
from django.test import Client

from survey_platform.accounts.models import ApiKey
from survey_platform.accounts.tests.kit import (
    Phone,
    enrol,
    is_signed_in,
    key_on,
    log_in,
    recovery_codes_on,
    trail,
    works,
)
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tests.kit import PASSWORD, Api, at_once, everything_stored
from tools import markup

NEW_PASSWORD = "another-long-phrase"


def browser_of(api=None):
    pages = Client(enforce_csrf_checks=True)
    if api:
        pages.force_login(api.user)
    return pages


def twin_of(pages):
    twin = browser_of()
    twin.cookies = copy.deepcopy(pages.cookies)
    return twin


def filled_in(pages, path, **fields):
    return {"csrfmiddlewaretoken": markup.input_value(pages.get(path).text, "csrfmiddlewaretoken"), **fields}


@pytest.fixture(params=["first answer dropped", "first cookies taken"])
def double_click(request):
    def press(pages, path, to=None, **fields):
        form = filled_in(pages, path, **fields)
        (twin_of(pages) if request.param == "first answer dropped" else pages).post(to or path, form)
        return pages.post(to or path, form, follow=True)

    return press


def test_switching_on_renewing_and_switching_off(user, clock, double_click):
    pages = browser_of(user)
    phone = Phone(pages.get("/account/two-step").text, clock)

    codes = recovery_codes_on(double_click(pages, "/account/two-step", new_code=phone.code(), password=PASSWORD))
    codes = recovery_codes_on(double_click(pages, "/account/recovery-codes", password=PASSWORD, code=codes[0]))

    assert log_in(user, codes[0]).status_code == 200
    page = double_click(pages, "/account/two-step/off", password=PASSWORD, code=codes[1])
    assert (page.text.count("Two-step sign-in is off."), is_signed_in(pages)) == (1, True)
    assert [len(trail(word)) for word in ("switched_on", "renewed", "switched_off")] == [1, 1, 1]


def test_making_and_revoking_a_key(user, double_click):
    pages = browser_of(user)

    secret = key_on(double_click(pages, "/account/keys/new", name="Nightly", password=PASSWORD))

    assert (works(Api(secret)), secret in everything_stored()) == (True, False)
    page = double_click(pages, "/account", to=f"/account/keys/{ApiKey.objects.get().pk}/revoke")
    assert "The key has been revoked." in page.text


@pytest.mark.parametrize("door", ["/sign-in", "/admin/login/"])
def test_signing_in_with_and_without_a_code(creator, clock, double_click, door):
    credentials, pages = {"username": creator.user.email, "password": PASSWORD}, browser_of()
    assert double_click(pages, f"{door}?next=/account", **credentials).redirect_chain == [("/account", 302)]

    phone, pages = enrol(creator, clock), browser_of()
    [(second_step, _)] = double_click(pages, f"{door}?next=/account", **credentials).redirect_chain

    assert not is_signed_in(pages)
    assert double_click(pages, second_step, code=phone.next_code()).redirect_chain == [("/account", 302)]


def test_setting_it_up_in_order_to_sign_in(creator, settings, clock, double_click):
    settings.REQUIRE_TWO_STEP, pages = True, browser_of()
    phone = Phone(double_click(pages, "/sign-in", username=creator.user.email, password=PASSWORD).text, clock)

    page = double_click(pages, "/sign-in/set-up", new_code=phone.code())

    assert (len(recovery_codes_on(page)), is_signed_in(pages)) == (10, True)


def test_registering_and_resetting_a_password(db, double_click):
    pages = browser_of()
    double_click(pages, "/register", email="new@example.org", password=PASSWORD)
    assert is_signed_in(pages)

    pages = browser_of()
    double_click(pages, "/password/reset", email="new@example.org")
    [mail] = delivered()
    form = pages.get(re.search(r"/password/reset/\S+", mail.get_body("plain").get_content())[0]).url

    page = double_click(pages, form, new_password1=NEW_PASSWORD, new_password2=NEW_PASSWORD)
    assert page.text.count("Your password has been changed.") == 1


@pytest.mark.parametrize(
    "path", ["/password/change", "/admin/password_change/", "/admin/accounts/user/{}/set_password/"]
)
def test_changing_ones_password(superuser, double_click, path):
    pages, new = browser_of(superuser), {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}

    page = double_click(pages, path.format(superuser.user.pk), old_password=PASSWORD, **new)

    assert (len(page.redirect_chain), is_signed_in(pages), len(trail("password_changed"))) == (1, True, 1)


def test_adding_a_webhook_and_rotating_its_secret(superuser, receiver, double_click):
    pages, hooks = browser_of(superuser), "/admin/outbox/subscription/"
    event = markup.input_value(pages.get(f"{hooks}add/").text, "events")

    [(hook, _)] = double_click(pages, f"{hooks}add/", name="Ours", url=receiver.url, events=event).redirect_chain
    double_click(pages, hook.replace("change/", "rotate/"))

    assert (len(trail("webhook.created")), len(trail("rotated"))) == (1, 1)


@pytest.mark.django_db(transaction=True)
def test_clicks_at_the_same_moment_all_show_the_same_codes(user):
    pages = browser_of(user)
    phone = Phone(pages.get("/account/two-step").text, None)
    form = filled_in(pages, "/account/two-step", new_code=phone.code(), password=PASSWORD)
    twins = [twin_of(pages) for _ in range(3)]

    shown = at_once(lambda twin=twin: twin.post("/account/two-step", form) for twin in twins)

    assert len({tuple(recovery_codes_on(page)) for page in shown}) == 1
    assert [is_signed_in(twin) for twin in twins] == [True] * 3


def test_an_answer_is_repeated_only_briefly_to_its_own_browser_while_that_is_signed_in(user, clock):
    pages, other = browser_of(user), browser_of(user)

    def make_key(name):
        form = filled_in(pages, "/account/keys/new", name=name, password=PASSWORD)
        return form, key_on(pages.post("/account/keys/new", form))

    form, secret = make_key("First")
    assert [each.post("/account/keys/new", form).status_code for each in (other, browser_of())] == [403, 403]
    assert key_on(pages.post("/account/keys/new", form)) == secret
    clock.shift(31)
    assert "already have a key with this name" in pages.post("/account/keys/new", form).text

    (form, secret), before = make_key("Second"), twin_of(pages)
    pages.post("/sign-out", filled_in(pages, "/account"))
    assert before.post("/account/keys/new", form).url.startswith("/sign-in")


@pytest.mark.parametrize(
    "path", ["/sign-in", "/admin/login/", "/account/keys/new", "/tasks/new", "/admin/privacy/person/"]
)
@pytest.mark.parametrize("token", ["", "x" * 64])
def test_a_form_without_its_pages_token_is_refused(superuser, path, token):
    pages = browser_of(superuser)
    pages.get("/account")

    assert pages.post(path, {"csrfmiddlewaretoken": token}).status_code == 403
