import json
import re
from datetime import timedelta
from unittest.mock import ANY

import pytest
from django.utils import timezone

from survey_platform.accounts import services, tasks
from survey_platform.accounts.models import ApiKey, Authenticator, RecoveryCode
from survey_platform.accounts.tests.kit import KEYS, enrol, key_of, key_on, log_in, refusal, trail, works
from survey_platform.privacy.services import erase_person, export_person
from survey_platform.tests.kit import PASSWORD, Api, at_once, body_of, everything_stored, statements, statuses

PROJECTS = "/escuta-cidada-api/projeto/list"
ONE_OF_EACH_CONTRACT = ["/api/modules/surveys", "/api/v1/users/me", "/api/v1/visits", PROJECTS, "/api/responses"]


def test_a_key_is_shown_once_and_kept_nowhere(user, caplog):
    body, headers = {"name": "Nightly\nexport", "password": PASSWORD}, {"Idempotency-Key": "k" * 20}
    answer = user.post(KEYS, body, headers=headers)
    secret = body_of(answer, 201)["secret"]
    shown = {"name": "Nightly export", "endsIn": secret[-4:], "readOnly": False, "expiresAt": None, "lastUsedAt": None}

    assert re.fullmatch("spk_[0-9a-f]{64}", secret)
    assert answer["Cache-Control"] == "no-store"
    assert body_of(user.get(KEYS)) == {"apiKeys": [{"id": ANY, "createdAt": ANY, **shown}]}
    assert refusal(user.post(KEYS, body, headers=headers)) == (409, "API_KEY_NAME_TAKEN")
    assert secret[4:-4] not in everything_stored() + caplog.text
    assert not works(Api(ApiKey.objects.get().digest))
    assert not works(Api(f"spk_{ApiKey.objects.get().digest}"))


def test_it_works_on_every_contract_at_the_cost_of_a_token(superuser):
    key = key_of(superuser)
    for path in ONE_OF_EACH_CONTRACT:
        assert body_of(key.get(path)) == body_of(superuser.get(path))
        assert len(statements(lambda path=path: key.get(path))) == len(
            statements(lambda path=path: superuser.get(path))
        )


def test_it_follows_its_owners_roles_and_ends_with_their_account(admin):
    key, seen = key_of(admin), []
    for change in [{}, {"roles": []}, {"roles": ["ADMIN"]}, {"is_active": False}, {"is_active": True}]:
        services.update_user(actor=None, user_id=admin.user.pk, **change)
        seen.append(key.get(PROJECTS).status_code)

    assert seen == [200, 403, 200, 401, 401]


def test_it_outlives_a_logout_but_not_a_new_password(user):
    key = key_of(user)
    assert user.post("/api/auth/logout").status_code == 200
    assert works(key)

    services.change_password(actor=None, user=user.user, password=PASSWORD)
    assert refusal(key.get("/api/auth/me")) == (401, "INVALID_TOKEN")


def test_it_opens_no_credential(superuser, client):
    key = key_of(superuser)
    managing = [key.get(KEYS), key.post(KEYS, {"name": "B", "password": PASSWORD}), key.delete(f"{KEYS}/{key.id}")]

    assert {refusal(each) for each in managing} == {(403, "API_KEY_NOT_ALLOWED")}
    assert Api().post("/api/auth/refresh", {"refreshToken": key.token}).status_code == 401
    assert {key.get(page).status_code for page in ["/account", "/admin/", "/password/change"]} == {302}


def test_a_read_only_key_only_reads(user):
    key = key_of(user, readOnly=True)

    assert works(key)
    assert body_of(key.patch("/api/v1/users/me", {"nickname": "New"}), 403) == {"error": "This API key may only read."}
    assert body_of(key.post("/api/modules/responses/start", {}), 403)["code"] == "API_KEY_READ_ONLY"
    assert key_of(user, "Writer").patch("/api/v1/users/me", {"nickname": "New"}).status_code == 200


def test_its_owner_revokes_it_and_nobody_else(user, admin):
    key, other = key_of(user), key_of(user, "Other")
    assert refusal(admin.delete(f"{KEYS}/{key.id}")) == (404, "API_KEY_NOT_FOUND")
    assert admin.pages.post(f"/account/keys/{key.id}/revoke").status_code == 404
    assert body_of(admin.get(KEYS)) == {"apiKeys": []}

    assert [user.delete(f"{KEYS}/{key.id}").status_code for _ in range(2)] == [200, 404]
    assert (works(key), works(other)) == (False, True)
    assert trail("key_")[::2] == [
        ("key_created", user.user.pk, {"key": key.id, "read_only": False}),
        ("key_revoked", user.user.pk, {"key": key.id}),
    ]


def test_a_superuser_sees_and_revokes_anyones(user, admin, superuser):
    key, pages, rows = key_of(user), superuser.pages, "/admin/accounts/apikey/"
    assert admin.pages.get(rows).status_code == 403
    assert user.user.email in pages.get(rows).text
    assert ApiKey.objects.get().digest not in pages.get(f"{rows}{key.id}/change/").text

    pages.post(rows, {"action": "revoke", "_selected_action": key.id})
    assert not works(key)


def test_an_expired_key_is_refused_frees_its_name_and_is_swept(user, admin, clock):
    soon = (timezone.now() + timedelta(hours=1)).isoformat()
    key, _swept, lasting = key_of(user, expiresAt=soon), key_of(admin, expiresAt=soon), key_of(admin, "Lasting")
    clock.shift(3599)
    assert works(key)
    clock.shift(1)
    assert (works(key), body_of(user.get(KEYS))) == (False, {"apiKeys": []})

    again = key_of(user)
    tasks.forget_expired_keys()
    assert set(ApiKey.objects.values_list("pk", flat=True)) == {lasting.id, again.id}
    assert len(trail("key_expired")) == 2


def test_its_last_use_is_written_once_in_15_minutes(user, clock):
    key, writes = key_of(user), []
    for seconds in [0, 1, 898, 1]:
        clock.shift(seconds)
        writes.append(sum(sql.startswith("UPDATE") for sql in statements(lambda: key.get("/api/auth/me"))))

    assert writes == [1, 0, 0, 1]
    assert body_of(user.get(KEYS))["apiKeys"][0]["lastUsedAt"] == f"{timezone.now():%Y-%m-%dT%H:%M:%SZ}"


def test_a_bad_body_names_its_field(user):
    bad = {"name": [" ", "n" * 101], "password": ["wrong"], "expiresAt": ["2001-01-01T00:00Z", "soon"], "readOnly": [1]}
    for field, values in bad.items():
        for value in values:
            error = body_of(user.post(KEYS, {"name": "Key", "password": PASSWORD, field: value}), 400)["error"]
            assert [each["field"] for each in error["details"]] == [field]


def test_guessing_the_password_here_counts_as_a_failed_sign_in(user, settings):
    settings.FAILED_SIGN_INS_PER_15_MINUTES = 1
    user.post(KEYS, {"name": "Key", "password": "wrong"})

    assert log_in(user).status_code == 429


def test_the_limit_holds_under_a_race(transactional_db, user, settings):
    settings.MAX_API_KEYS = 2
    calls = [lambda name=name: user.post(KEYS, {"name": name, "password": PASSWORD}) for name in "abcde"]

    assert statuses(at_once(calls)) == {201: 2, 409: 3}


def test_the_pages_make_list_and_revoke_one(user, clock):
    pages, fields = user.pages, {"name": "<b>Mine</b>", "days": 30, "is_read_only": "on", "password": PASSWORD}
    key = Api(key_on(pages.post("/account/keys/new", fields)))
    row = ApiKey.objects.get()
    assert (works(key), row.is_read_only, row.expires_at) == (True, True, timezone.now() + timedelta(days=30))
    assert "already have a key with this name" in pages.post("/account/keys/new", fields).text

    listed = pages.get("/account").text
    assert ("&lt;b&gt;Mine" in listed, "Last used" in listed, key.token in listed) == (True, True, False)
    assert pages.get(f"/account/keys/{row.pk}/revoke").status_code == 405
    pages.post(f"/account/keys/{row.pk}/revoke")
    assert not works(key)


@pytest.mark.once
def test_a_persons_export_names_their_credentials_and_erasing_removes_them(user, superuser, clock):
    phone = enrol(user, clock)
    phone.pages.post("/account/keys/new", {"name": "Mine", "password": PASSWORD, "code": phone.next_code()})
    export = json.loads(export_person(actor=superuser.user, who=user.user.email))
    assert (export["API keys"][0]["name"], list(export["Authenticators"][0])) == ("Mine", ["created_at"])

    erase_person(actor=superuser.user, who=user.user.email)
    assert [model.objects.count() for model in (ApiKey, Authenticator, RecoveryCode)] == [0, 0, 0]
