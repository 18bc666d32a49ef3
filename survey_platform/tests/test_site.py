import re
from io import StringIO

import pytest
from django.apps import apps
from django.contrib import admin
from django.core.management import call_command
from django.urls import reverse

from survey_platform.celery import app as celery
from survey_platform.contributions.demos import add_demos
from survey_platform.tests.kit import body_of, verify
from survey_platform.tests.site import ROOT


def test_healthz_answers_without_the_database(client):
    assert body_of(client.get("/healthz")) == {"status": "ok"}


@pytest.mark.parametrize("path", ["/", "/admin/login/", "/api/docs", "/nowhere", "/static/survey_platform/site.css"])
def test_every_page_is_under_a_strict_policy(guest, path):
    policy = guest.get(path)["Content-Security-Policy"]

    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe-" not in policy


def test_the_schema_is_valid_and_describes_the_routes(guest):
    call_command("spectacular", "--validate", "--fail-on-warn", stdout=StringIO())
    schema = body_of(guest.get("/api/schema", headers={"Accept": "application/json"}))

    start = schema["paths"]["/api/modules/responses/start"]["post"]
    assert set(start["responses"]) == {"201", "4XX", "5XX"}
    assert [parameter["name"] for parameter in start["parameters"]] == ["Idempotency-Key", "Time-Zone"]


def test_no_migration_is_missing(db):
    output = StringIO()
    call_command("makemigrations", "--dry-run", stdout=output)
    assert output.getvalue() == "No changes detected\n"


def test_every_setting_is_documented():
    source = (ROOT / "survey_platform/settings/operator.py").read_text()
    names = set(re.findall(r'setting\(\s*"(\w+)"', source)) | {"ENV_FILE"}
    documented = set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/settings.md").read_text(), re.MULTILINE))

    assert names == documented


def test_every_scheduled_sweep_runs(db):
    celery.loader.import_default_modules()
    names = list(celery.conf.beat_schedule)

    assert "lifecycle.tasks.abandon_stale_responses" in names
    assert [celery.tasks[name].apply().status for name in names] == ["SUCCESS"] * len(names)


def test_with_the_demo_every_admin_page_opens_and_the_counters_verify(superuser):
    list(add_demos("http://testserver"))
    verify()
    pages = superuser.pages

    for model in filter(admin.site.is_registered, apps.get_models()):
        name = f"admin:{model._meta.app_label}_{model._meta.model_name}"
        paths = [reverse(f"{name}_changelist") + query for query in ["", "?q=1", "?q=%C3%BC%25"]]
        for row in [] if model._meta.proxy else model.objects.all()[:3]:
            paths += [reverse(f"{name}_{view}", args=[row.pk]) for view in ["change", "history"]]
        assert {path: pages.get(path).status_code for path in paths} == dict.fromkeys(paths, 200)


@pytest.mark.parametrize(("query", "is_offered"), [("", False), ("?q=user", True), ("?is_active__exact=1", True)])
def test_a_list_offers_to_show_all_only_when_it_is_narrowed(superuser, query, is_offered):
    assert ("Show all" in superuser.pages.get(f"/admin/accounts/user/{query}").text) is is_offered


def test_a_demo_never_takes_over_an_account_that_somebody_registered(guest):
    guest.post("/api/auth/register", {"email": "creator@demo.example", "password": "their-own-password"})

    with pytest.raises(Exception, match="already exists"):
        list(add_demos("http://testserver"))
