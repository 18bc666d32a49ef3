from io import StringIO

from django.contrib.admin.models import LogEntry
from django.core.management import call_command

from survey_platform.accounts.models import User
from survey_platform.audit.models import Event
from survey_platform.tests.kit import PASSWORD

USERS = "/admin/accounts/user/"


def test_only_a_superuser_reaches_the_users(admin, creator, superuser):
    assert [each.pages.get(USERS).status_code for each in (creator, admin, superuser)] == [403, 403, 200]
    assert admin.pages.get(f"{USERS}{creator.user.pk}/set_password/").status_code == 403


def test_an_account_without_a_role_is_told_so(user, client):
    page = client.post("/admin/login/", {"username": user.user.email, "password": PASSWORD})
    assert "This account holds no role" in page.text


def test_a_superuser_makes_a_user_and_changes_their_roles(superuser):
    pages = superuser.pages
    pages.post(f"{USERS}add/", {"email": "New@example.org", "new_password": PASSWORD, "roles": ["CREATOR"]})
    made = User.objects.get(email="new@example.org")
    pages.post(f"{USERS}{made.pk}/change/", {"email": made.email, "name": "N", "is_active": "on", "roles": ["ADMIN"]})

    assert made.check_password(PASSWORD)
    assert made.roles == ["ADMIN"]
    assert list(Event.objects.filter(actor=superuser.user).order_by("pk").values_list("action", "details")) == [
        ("accounts.user.created", {"roles": ["CREATOR"]}),
        ("accounts.user.changed", {"fields": ["name"]}),
        ("accounts.user.roles_changed", {"before": ["CREATOR"], "after": ["ADMIN"]}),
    ]
    assert not LogEntry.objects.exists()


def test_a_refusal_comes_back_in_the_form_with_what_was_typed(superuser):
    page = superuser.pages.post(f"{USERS}add/", {"email": "new@example.org", "new_password": "short"})

    assert "This password is too short" in page.text
    assert 'value="new@example.org"' in page.text


def test_the_last_superuser_cannot_lock_everyone_out(superuser):
    me = superuser.user
    page = superuser.pages.post(f"{USERS}{me.pk}/change/", {"email": me.email, "is_active": "on", "roles": ["ADMIN"]})

    assert "only active SUPER_ADMIN" in page.text
    assert User.objects.get(pk=me.pk).roles == ["SUPER_ADMIN"]


def test_setting_a_password_signs_that_user_out(superuser, creator):
    theirs, new = creator.pages, "another-long-phrase"
    superuser.pages.post(f"{USERS}{creator.user.pk}/set_password/", {"new_password1": new, "new_password2": new})

    assert (creator.get("/api/auth/me").status_code, theirs.get("/admin/").status_code) == (401, 302)


def test_changing_ones_own_password_keeps_that_browser_and_is_audited(creator):
    pages, new = creator.pages, "another-long-phrase"
    pages.post("/admin/password_change/", {"old_password": PASSWORD, "new_password1": new, "new_password2": new})

    assert (creator.get("/api/auth/me").status_code, pages.get("/admin/").status_code) == (401, 200)
    assert Event.objects.latest("pk").action == "accounts.user.password_changed"


def test_an_account_that_was_disabled_stays_signed_out_when_it_is_enabled_again(superuser, creator):
    theirs, form = creator.pages, {"email": creator.user.email, "roles": ["CREATOR"]}
    for fields in (form, {**form, "is_active": "on"}):
        superuser.pages.post(f"{USERS}{creator.user.pk}/change/", fields)

    assert User.objects.get(pk=creator.user.pk).is_active
    assert (creator.get("/api/auth/me").status_code, theirs.get("/admin/").status_code) == (401, 302)


def test_djangos_own_commands_go_through_the_services(db, monkeypatch):
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    monkeypatch.setattr("sys.stdin", StringIO("another-long-phrase\n"))
    call_command("createsuperuser", "--noinput", "--email", "root@example.org")
    call_command("changepassword", "ROOT@example.org")

    assert (User.objects.get().is_superuser, User.objects.get().check_password("another-long-phrase")) == (True, True)
    assert Event.objects.latest("pk").action == "accounts.user.password_changed"
