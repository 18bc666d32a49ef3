from datetime import timedelta
from unittest.mock import ANY

import pytest
from django.contrib.auth.models import Group

from survey_platform.accounts import services
from survey_platform.accounts.models import User
from survey_platform.tests.kit import PASSWORD, Api, at_once, body_of, statuses

CREDENTIALS = {"email": "ada@example.org", "password": PASSWORD}


@pytest.fixture
def signed_in(guest):
    return body_of(guest.post("/api/auth/register", CREDENTIALS), 201)


def still_work(tokens):
    me = Api(tokens["accessToken"]).get("/api/auth/me")
    refreshed = Api().post("/api/auth/refresh", {"refreshToken": tokens["refreshToken"]})
    return me.status_code, refreshed.status_code


def test_registering_signs_in_and_grants_no_role(guest):
    body = {"email": "Ada@Example.org", "password": PASSWORD, "name": "Ada", "roles": ["ADMIN"], "is_superuser": True}
    answer = body_of(guest.post("/api/auth/register", body), 201)

    account = {"id": User.objects.get().pk, "email": "ada@example.org", "name": "Ada", "roles": []}
    assert answer == {"user": account, "accessToken": ANY, "refreshToken": ANY}
    assert body_of(Api(answer["accessToken"]).get("/api/auth/me")) == account


def test_an_address_is_one_account_in_any_letter_case(guest, signed_in):
    shouted = {**CREDENTIALS, "email": "ADA@EXAMPLE.ORG"}

    assert body_of(guest.post("/api/auth/login", shouted))["user"] == signed_in["user"]
    assert body_of(guest.post("/api/auth/register", shouted), 409)["error"]["code"] == "EMAIL_TAKEN"


def test_parallel_registrations_make_one_account(guest, transactional_db):
    assert statuses(at_once([lambda: guest.post("/api/auth/register", CREDENTIALS)] * 6)) == {201: 1, 409: 5}


@pytest.mark.parametrize(
    ("change", "field"),
    [({"email": "ada"}, "email"), ({"password": "short"}, "password"), ({"password": 12345678901}, "password")],
)
def test_a_bad_registration_names_its_field(guest, change, field):
    error = body_of(guest.post("/api/auth/register", CREDENTIALS | change), 400)["error"]
    assert {detail["field"] for detail in error["details"]} == {field}


def test_registration_can_be_switched_off(guest, settings):
    settings.REGISTRATION_OPEN = False
    assert body_of(guest.post("/api/auth/register", CREDENTIALS), 403)["error"]["code"] == "REGISTRATION_CLOSED"


def test_a_wrong_password_and_an_unknown_address_look_alike(guest, signed_in):
    wrong = guest.post("/api/auth/login", {**CREDENTIALS, "password": "wrong"})
    unknown = guest.post("/api/auth/login", {**CREDENTIALS, "email": "nobody@example.org"})
    assert body_of(wrong, 401) == body_of(unknown, 401)


def test_tokens_expire_and_a_refresh_token_renews_access(guest, signed_in, clock):
    clock.shift(timedelta(minutes=61))
    assert still_work(signed_in) == (401, 200)

    expired = Api(signed_in["accessToken"])
    assert still_work(body_of(expired.post("/api/auth/refresh", signed_in))) == (200, 200)
    clock.shift(timedelta(days=30))
    assert still_work(signed_in) == (401, 401)


def test_neither_token_does_the_others_job(signed_in):
    assert still_work({"accessToken": signed_in["refreshToken"], "refreshToken": signed_in["accessToken"]}) == (
        401,
        401,
    )


@pytest.mark.parametrize("by_header", [True, False])
def test_logging_out_ends_both_tokens_of_that_sign_in_alone(guest, signed_in, by_header):
    elsewhere = body_of(guest.post("/api/auth/login", CREDENTIALS))
    client, body = (Api(signed_in["accessToken"]), None) if by_header else (guest, signed_in)

    assert body_of(client.post("/api/auth/logout", body)) == {"success": True}
    assert (still_work(signed_in), still_work(elsewhere)) == ((401, 401), (200, 200))


def test_a_changed_password_ends_the_tokens_at_once(signed_in):
    user = User.objects.get()
    services.change_password(actor=user, user=user, password="another-long-phrase")
    assert still_work(signed_in) == (401, 401)


def test_a_disabled_account_is_out_at_once(guest, signed_in):
    User.objects.update(is_active=False)

    assert still_work(signed_in) == (401, 401)
    assert guest.post("/api/auth/login", CREDENTIALS).status_code == 401


def test_a_removed_role_takes_effect_at_once(creator):
    pages = creator.pages
    assert (creator.get("/api/modules/surveys").status_code, pages.get("/admin/").status_code) == (200, 200)
    creator.user.groups.clear()
    assert (creator.get("/api/modules/surveys").status_code, pages.get("/admin/").status_code) == (403, 302)


def test_migrating_makes_the_roles(db):
    names = {"CREATOR", "INFLUENCE_ADMIN", "MAP_ADMIN", "ADMIN", "SUPER_ADMIN"}
    assert set(Group.objects.values_list("name", flat=True)) == names


def test_ten_failed_sign_ins_lock_one_address_and_account_in_the_api_and_the_admin(guest, admin, client, clock):
    right = {"email": admin.user.email, "password": PASSWORD}
    for _ in range(5):
        assert guest.post("/api/auth/login", {"email": admin.user.email.upper(), "password": "no"}).status_code == 401
        assert client.post("/admin/login/", {"username": admin.user.email, "password": "no"}).status_code == 200

    assert guest.post("/api/auth/login", right).status_code == 429
    page = client.post("/admin/login/", {"username": admin.user.email, "password": PASSWORD})
    assert (page.status_code, "The limit is 10 failed sign-ins" in page.text) == (429, True)
    assert guest.post("/api/auth/login", right, address="192.0.2.7").status_code == 200
    assert guest.post("/api/auth/login", CREDENTIALS).status_code == 401
    clock.shift(timedelta(minutes=15, seconds=1))
    assert client.post("/admin/login/", {"username": admin.user.email, "password": PASSWORD}).status_code == 302


def test_successful_sign_ins_are_not_limited(guest, signed_in):
    assert statuses(guest.post("/api/auth/login", CREDENTIALS) for _ in range(12)) == {200: 12}
