"""Every route against every kind of caller. `routes.txt` says who gets in."""

import json
from http.cookies import SimpleCookie
from urllib.parse import urlsplit

import pytest
from django.apps import apps
from django.contrib import admin, messages
from django.core.signals import request_started
from django.db import connection
from django.test import Client, RequestFactory
from django.urls import URLResolver, get_resolver, reverse

from survey_platform.tables.tests.kit import upload
from survey_platform.tests.access import table
from survey_platform.tests.access.world import SECRET, undone
from survey_platform.tests.access.writes import WriteCounter

# What a refused request may still write.
_BOOKKEEPING = {"django_session", "api_ratehit"}
_DOORS = {"/sign-in", "/admin/login/"}


class Browser:
    """Sends a row as any caller: with their token to the API, and with their session to a page."""

    def __init__(self, world, writes):
        self.world, self.client = world, Client(raise_request_exception=False)
        self.writes = writes
        self.cookies = {
            name: caller.pages.cookies.output(header="") if caller.user else ""
            for name, caller in world.callers.items()
        }

    def send(self, row, caller):
        is_api, token, body = hasattr(row.match.func, "actions"), self.world.callers[caller].token, row.body or {}
        self.client.cookies = SimpleCookie("" if is_api else self.cookies[caller])
        headers = {"Authorization": f"Bearer {token}"} if is_api and token else {}
        if "file" in body:
            return self.client.post(row.path, body | {"file": upload(body["file"])}, headers=headers)
        if row.method == "POST" and not is_api:
            return self.client.post(row.path, body)
        content = json.dumps(body) if row.body else ""
        return self.client.generic(row.method, row.path, content, "application/json", headers=headers)

    def fault(self, row, caller):
        """What is wrong with how this caller is treated, if anything."""
        with self.writes.tables_written() as written, undone():
            response = self.send(row, caller)
            text = response.getvalue().decode(errors="replace")
        status, notes = response.status_code, list(messages.get_messages(response.wsgi_request))
        levels = {note.level for note in notes}
        is_turned_away = status == 302 and (
            (urlsplit(response.url).path in _DOORS and "next=" in response.url)
            or bool(levels & {messages.ERROR, messages.WARNING})
        )
        is_in = (
            status < 400 and not is_turned_away and row.shows in text and (messages.SUCCESS in levels or not row.action)
        )
        outcome = f"{status} {' '.join(map(str, notes))}".strip()
        if caller in row.admitted:
            return None if is_in else f"is kept out ({outcome})"
        if is_in:
            return f"gets in ({outcome})"
        if status >= 400 and status not in row.refusals_for(caller):
            return f"is refused with {outcome}"
        if SECRET in text:
            return "is shown something private"
        if written - _BOOKKEEPING and not row.shows:
            return f"is refused, but writes to {sorted(written)}"
        return None


@pytest.fixture
def writes(django_db_setup, django_db_blocker):
    """Ask for it before `world`. Triggers made inside the test's transaction slow every rollback on SQLite."""
    with django_db_blocker.unblock():
        yield WriteCounter()
        connection.close()


def _routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern).removeprefix("^" if prefix else "")
        if isinstance(pattern, URLResolver):
            yield from _routes(pattern.url_patterns, route)
        else:
            yield route, pattern.callback


def test_every_route_method_and_admin_action_has_a_row(world):
    rows = list(table.rows(world.names))
    tried = {f"{prefix} {row.match.route}" for row in rows for prefix in (row.method, "ANY", row.action)}
    needed = {
        f"{method.upper()} {route}"
        for route, view in _routes(get_resolver().url_patterns)
        for method in set(getattr(view, "actions", ["ANY"])) - {"head"}
    }
    request = RequestFactory().get("/")
    request.user = world.callers["super"].user
    for model in filter(admin.site.is_registered, apps.get_models()):
        route = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist").removeprefix("/")
        needed |= {f"{action} {route}" for action in admin.site.get_model_admin(model).get_actions(request)}

    assert sorted(needed - tried) == [], "Add these to routes.txt"


@pytest.mark.slow
@pytest.mark.once
def test_each_caller_gets_in_where_the_table_says_and_nowhere_else(writes, world):
    browser = Browser(world, writes)

    faults = [
        f"{row}: {caller} {fault}"
        for row in table.rows(world.names)
        for caller in row.callers
        if (fault := browser.fault(row, caller))
    ]

    assert not faults, "\n".join(faults)


def test_the_check_fails_for_a_refused_request_that_writes_however_its_sql_is_spelled(writes, world):
    browser = Browser(world, writes)
    row = next(row for row in table.rows(world.names) if row.path == "/api/auth/me")

    def fault_with(sql):
        def write(**_):
            with connection.cursor() as cursor:
                cursor.execute(sql)

        request_started.connect(write)
        try:
            return browser.fault(row, "guest")
        finally:
            request_started.disconnect(write)

    for sql, name in {
        'UPDATE "lifecycle_collector" SET "response_count" = 7': "lifecycle_collector",
        "\n  update\n  lifecycle_collector set response_count = 7": "lifecycle_collector",
        "INSERT INTO auth_group (name) VALUES ('new')": "auth_group",
        "WITH kept AS (SELECT 0 AS id) DELETE FROM outbox_mail WHERE id NOT IN (SELECT id FROM kept)": "outbox_mail",
    }.items():
        assert fault_with(sql) == f"is refused, but writes to {[name]}"
    assert fault_with("UPDATE lifecycle_collector SET response_count = 7 WHERE id < 0") is None
