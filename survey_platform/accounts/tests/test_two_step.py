import html
from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from survey_platform.accounts.models import Authenticator
from survey_platform.accounts.tests.kit import (
    KEYS,
    Phone,
    enrol,
    is_signed_in,
    key_of,
    key_on,
    log_in,
    recovery_codes_on,
    refusal,
    trail,
    works,
)
from survey_platform.tests.kit import PASSWORD, Api, at_once, body_of, everything_stored, statuses

WRONG = (401, "INVALID_TWO_STEP_CODE")
NEEDED = (401, "TWO_STEP_CODE_REQUIRED")


@pytest.fixture
def phone(creator, clock):
    return enrol(creator, clock)


def test_setting_up_takes_the_password_and_a_first_code(user, clock, settings):
    settings.SITE_NAME, pages = "Ask: us", user.pages
    page = pages.get("/account/two-step")
    phone = Phone(page.text, clock)
    link = f"otpauth://totp/Ask%20%20us:user1%40example.org?secret={phone.secret}&issuer=Ask%20%20us"
    assert link in html.unescape(page.text)
    assert "no-store" in page["Cache-Control"]

    for fields, message in [
        ({"new_code": phone.wrong_code(), "password": PASSWORD}, "not the code that the app should show"),
        ({"new_code": phone.code(), "password": "wrong"}, "The password is wrong"),
    ]:
        page = pages.post("/account/two-step", fields)
        assert (message in page.text, Phone(page.text, clock).secret) == (True, phone.secret)
    assert log_in(user).status_code == 200


def test_switching_on_ends_all_that_a_password_alone_had_opened(user, clock):
    elsewhere, key, tokens = user.pages, key_of(user), body_of(log_in(user))
    phone = enrol(user, clock)

    assert (works(user), works(key), is_signed_in(elsewhere), is_signed_in(phone.pages)) == (False, False, False, True)
    assert Api().post("/api/auth/refresh", {"refreshToken": tokens["refreshToken"]}).status_code == 401
    assert trail("two_step") == [("two_step_switched_on", user.user.pk, {})]


def test_neither_the_secret_nor_a_recovery_code_can_be_read_from_the_database(phone):
    stored = (
        everything_stored() + repr(dict(phone.pages.session)) + repr(bytes(Authenticator.objects.get().sealed_secret))
    )
    hidden = [phone.secret, *phone.recovery_codes, *(code.replace("-", "") for code in phone.recovery_codes)]

    assert len(set(phone.recovery_codes)) == 10
    assert [each for each in hidden if each in stored] == []


def test_a_code_works_once_and_within_one_step_of_now(creator, phone, clock):
    assert refusal(log_in(creator, phone.code())) == WRONG
    clock.shift(300)

    tries = [log_in(creator, phone.code(steps)).status_code for steps in [-2, 2, -1, -1, 1, 0]]
    assert tries == [401, 401, 200, 401, 200, 401]


def test_a_code_may_be_typed_loosely_and_anything_else_is_only_wrong(creator, phone):
    wide = phone.next_code().translate({ord("0") + digit: ord("０") + digit for digit in range(10)})
    for code in [f" {wide[:3]} {wide[3:]}", phone.recovery_codes[0].upper().replace("-", " ")]:
        assert log_in(creator, code).status_code == 200
    assert {refusal(log_in(creator, code)) for code in ["-", "é" * 20, "٣" * 6, "ﷺ" * 64]} == {WRONG}
    assert {log_in(creator, code).status_code for code in [123456, "1" * 65, ["1"]]} == {400}


def test_a_recovery_code_works_once_and_only_for_its_owner(creator, phone, user, clock):
    enrol(user, clock)
    code = phone.recovery_codes[3]

    assert [log_in(each, code).status_code for each in (user, creator, creator)] == [401, 200, 401]
    assert trail("recovery") == [("recovery_code_used", creator.user.pk, {"left": 9})]
    assert "Recovery codes left: 9" in phone.pages.get("/account").text


def test_of_parallel_sign_ins_with_one_code_one_succeeds(transactional_db, creator, phone):
    for code in [phone.next_code(), phone.recovery_codes[0]]:
        assert statuses(at_once([lambda code=code: log_in(creator, code)] * 5)) == {200: 1, 401: 4}


def test_a_wrong_password_neither_uses_up_a_code_nor_shows_that_one_is_needed(creator, phone, guest):
    code = phone.next_code()
    for more in [{}, {"code": code}]:
        answer = guest.post("/api/auth/login", {"email": creator.user.email, "password": "wrong", **more})
        assert refusal(answer) == (401, "INVALID_CREDENTIALS")
    assert log_in(creator, code).status_code == 200


def test_guesses_share_one_limit_from_any_address_and_route(creator, phone, clock, client):
    wrong = phone.wrong_code()
    client.post("/sign-in", {"username": creator.user.email, "password": PASSWORD})
    assert {refusal(log_in(creator, wrong, address=f"203.0.113.{n}")) for n in range(8)} == {WRONG}
    assert "The code is wrong" in client.post("/sign-in/code", {"code": wrong}).text
    assert "The code is wrong" in phone.pages.post("/account/two-step/off", {"password": PASSWORD, "code": wrong}).text

    assert refusal(log_in(creator, phone.next_code())) == (429, "RATE_LIMITED")
    page = client.post("/sign-in/code", {"code": phone.code()})
    assert (page.status_code, page["Retry-After"]) == (429, "3570")
    clock.shift(3600)
    assert log_in(creator, phone.code()).status_code == 200


def test_a_guesser_cannot_keep_the_owner_from_a_recovery_code(creator, phone, settings):
    settings.WRONG_CODES_PER_HOUR = 1
    for guess in [phone.wrong_code(), "a" * 20]:
        assert [log_in(creator, guess, address="203.0.113.9").status_code for _ in range(2)] == [401, 429]

    assert log_in(creator, phone.recovery_codes[0]).status_code == 200


@pytest.mark.parametrize(("then", "goes_to"), [("/tasks?page=2", "/tasks?page=2"), ("https://example.org/", "/")])
def test_the_second_step_goes_on_only_within_the_site(creator, phone, client, then, goes_to):
    before = client.session.session_key
    step = client.post("/sign-in", {"username": creator.user.email, "password": PASSWORD, "next": then}).url

    assert client.session.session_key != before
    assert client.post(step, {"code": phone.next_code(), "next": then}).url == goes_to


@pytest.mark.parametrize("meanwhile", ["a wait", "a new password"])
def test_the_first_step_does_not_last(creator, phone, client, clock, meanwhile):
    client.post("/sign-in", {"username": creator.user.email, "password": PASSWORD})
    if meanwhile == "a wait":
        clock.shift(timedelta(minutes=15))
    else:
        new = dict.fromkeys(["new_password1", "new_password2"], "another-long-phrase")
        phone.pages.post("/password/change", {"old_password": PASSWORD, **new})

    assert client.post("/sign-in/code", {"code": phone.next_code()}).url == "/sign-in"
    assert not is_signed_in(client)


@pytest.mark.parametrize("path", ["/account/two-step/off", "/account/recovery-codes", "/account/keys/new"])
def test_an_open_browser_is_not_enough_to_change_credentials(phone, path):
    before = trail("accounts")
    for proof in [
        {"password": PASSWORD},
        {"password": PASSWORD, "code": phone.wrong_code()},
        {"password": "wrong", "code": phone.next_code()},
    ]:
        assert "There is a problem" in phone.pages.post(path, {"name": "Key", **proof}).text
    assert trail("accounts") == before


def test_a_token_is_not_enough_to_make_a_key(creator, phone):
    client = Api(body_of(log_in(creator, phone.next_code()))["accessToken"])
    for code in [None, phone.code()]:
        error = body_of(client.post(KEYS, {"name": "Key", "password": PASSWORD, "code": code}), 400)["error"]
        assert [each["field"] for each in error["details"]] == ["code"]

    assert works(key_of(client, code=phone.next_code()))


def test_switching_off(creator, phone):
    page = phone.pages.post("/account/two-step/off", {"password": PASSWORD, "code": phone.next_code()}, follow=True)

    assert "Two-step sign-in is off" in page.text
    assert log_in(creator).status_code == 200
    assert trail("two_step")[-1] == ("two_step_switched_off", creator.user.pk, {})
    for path in ["/account/two-step/off", "/account/recovery-codes"]:
        assert "Two-step sign-in is off" in phone.pages.post(path, {"password": PASSWORD}).text
    assert is_signed_in(phone.pages)


def test_new_recovery_codes_end_the_old(creator, phone):
    page = phone.pages.post("/account/recovery-codes", {"password": PASSWORD, "code": phone.next_code()})

    codes = [phone.recovery_codes[0], recovery_codes_on(page)[0]]
    assert [log_in(creator, code).status_code for code in codes] == [401, 200]


def test_moving_to_another_app_takes_a_code_of_the_old_and_keeps_the_keys(creator, phone, clock):
    key = key_of(Api(body_of(log_in(creator, phone.next_code()))["accessToken"]), code=phone.next_code())
    offered = Phone(phone.pages.get("/account/two-step").text, clock)
    fields = {"new_code": offered.code(), "password": PASSWORD, "code": phone.wrong_code()}
    assert "The code is wrong" in phone.pages.post("/account/two-step", fields).text
    new = enrol(creator, clock, pages=phone.pages, code=phone.recovery_codes[0])

    codes = [phone.next_code(), phone.recovery_codes[1], new.code()]
    assert [log_in(creator, code).status_code for code in codes] == [401, 401, 200]
    assert works(key)


def test_recovery_codes_outlive_the_secret_key(creator, phone, settings):
    settings.SECRET_KEY = "another" * 8

    assert "Use a recovery code" in body_of(log_in(creator, phone.next_code()), 401)["error"]["message"]
    assert log_in(creator, phone.recovery_codes[0]).status_code == 200


def test_only_a_superuser_resets_it_and_not_their_own(creator, phone, admin, superuser, clock):
    page = phone.pages.post("/account/keys/new", {"name": "Key", "password": PASSWORD, "code": phone.next_code()})
    key = Api(key_on(page))
    pages = enrol(superuser, clock).pages
    theirs, own = (f"/admin/accounts/user/{each.user.pk}/reset_two_step/" for each in (creator, superuser))

    assert admin.pages.post(theirs).status_code == 403
    assert "make sure who is asking" in pages.get(theirs).text
    assert "on your account page" in pages.post(own, follow=True).text
    assert (refusal(log_in(creator)), refusal(log_in(superuser)), works(key)) == (NEEDED, NEEDED, True)

    pages.post(theirs)
    assert (log_in(creator).status_code, is_signed_in(phone.pages), works(key)) == (200, False, False)
    assert trail("reset") == [("two_step_reset", superuser.user.pk, {})]


def test_the_operator_resets_it_by_a_command(creator, phone):
    call_command("reset_two_step", creator.user.email.upper(), stdout=StringIO())

    assert log_in(creator).status_code == 200
    assert trail("reset") == [("two_step_reset", None, {})]
    with pytest.raises(CommandError, match="is off"):
        call_command("reset_two_step", creator.user.email)
