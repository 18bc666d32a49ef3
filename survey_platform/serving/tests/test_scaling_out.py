import json
import re
from contextlib import ExitStack

import psycopg
import pytest
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from survey_platform.tests.kit import body_of
from tools.servers import Site, free_port, manage

SHARED = {
    "SECRET_KEY": "the same for every instance",
    "DATABASE_URL": "postgres://127.0.0.1:1/unused",
    "REDIS_URL": "redis://127.0.0.1:1",
    "PUBLIC_URL": "http://surveys.example",
}


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize(
    ("part", "given", "missing"),
    [
        ("web", {}, "SECRET_KEY, DATABASE_URL, REDIS_URL, PUBLIC_URL"),
        ("worker", SHARED | {"REDIS_URL": " "}, "REDIS_URL"),
    ],
)
def test_only_names_the_settings_that_it_lacks(tmp_path, part, given, missing):
    result = manage(tmp_path, "serve", "--only", part, **given)

    assert result.returncode == 1
    assert result.stderr == f"CommandError: --only needs settings that all instances share. Not set: {missing}.\n"


@pytest.mark.once
def test_instances_that_start_together_set_up_once_and_each_runs_its_part(postgres, tmp_path):
    settings = SHARED | {
        "DATABASE_URL": postgres.create_database("together"),
        "REDIS_URL": f"redis://127.0.0.1:{free_port()}",
        "WEB_WORKERS": "1",
    }
    sites = [Site(tmp_path / part, ["--only", part], settings) for part in ("web", "worker", "schedule")]
    with ExitStack() as stack:
        for site in sites:
            stack.callback(site.close)
            site.launch()
        for site in sites:
            site.wait_until_ready()

        commands = [list(site.children().values()) for site in sites]
        assert [[re.search(r"granian|worker|beat", each.split(" -m ")[1])[0] for each in own] for own in commands] == [
            ["granian"],
            ["worker"],
            ["beat"],
        ]
        assert [site.answers("/readyz") for site in sites] == [True, False, False]
        assert sum(site.output.count("Made the superuser") for site in sites) == 1
        assert "EMAIL_URL is not set" in sites[1].output

    with psycopg.connect(settings["DATABASE_URL"]) as database:
        times_applied = database.execute("SELECT DISTINCT count(*) FROM django_migrations GROUP BY app, name")
        assert times_applied.fetchall() == [(1,)]


def test_readyz_waits_for_the_migrations(client, db):
    assert body_of(client.get("/readyz")) == {"status": "ok"}

    MigrationRecorder(connection).migration_qs.filter(app="visits").delete()
    response = client.get("/readyz")

    assert response.status_code == 503
    assert json.loads(response.text) == {"status": "unavailable", "reason": "The database is behind this version."}
