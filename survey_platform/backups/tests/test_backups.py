import gzip
import io
import os
import stat
import tracemalloc
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import Group
from django.core.management import CommandError
from django.db import IntegrityError, connection, models, transaction
from django.test import override_settings

from survey_platform.accounts.models import User
from survey_platform.accounts.services import create_user
from survey_platform.api.models import KeptAnswer
from survey_platform.audit.models import Event
from survey_platform.backups import archive, services, states
from survey_platform.backups.tests.kit import KIND, empty_database, every_row, run
from survey_platform.contributions.demos import add_demos
from survey_platform.models import AddedDemo
from survey_platform.tests.kit import PASSWORD, verify
from survey_platform.tests.site import manage

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("backups")]

KEY = "the key of the site that is backed up"
MOMENT = datetime(2031, 3, 30, 1, 2, 3, 999_999, tzinfo=UTC)
AWKWARD = "\\N\t\"'%s\\ \r\n\u2028 😀 中"


def add_awkward_rows():
    User.objects.create(email="awkward@example.org", name=AWKWARD, joined_at=MOMENT)
    AddedDemo.objects.create(name="", lines={AWKWARD: [2**63, 0.1, -1.5e-9, None, True, "1"]})
    AddedDemo.objects.create(name="null", lines=models.Value(None, models.JSONField()))
    KeptAnswer.objects.create(pk="all bytes", sealed=bytes(range(256)), expires_at=MOMENT)
    gone = Group.objects.create(name="gone")
    Group.objects.filter(pk=gone.pk).delete()
    return gone.pk


def make_site(folder, kind):
    with empty_database(folder, kind) as database:
        with database.in_use(), override_settings(SECRET_KEY=KEY):
            run("migrate")
            list(add_demos("http://testserver"))
            deleted_id, file = add_awkward_rows(), folder / "site.jsonl"
            run("backup", file)
            rows = every_row()
        yield SimpleNamespace(database=database, file=file, rows=rows, deleted_id=deleted_id)


@pytest.fixture(scope="module", autouse=True)
def _own_databases(django_db_blocker):
    with django_db_blocker.unblock():
        yield


@pytest.fixture(autouse=True)
def _one_key(settings, _own_secret_and_folder):
    settings.SECRET_KEY = KEY


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The demo and some awkward rows, with their backup."""
    yield from make_site(tmp_path_factory.mktemp("site"), KIND)


@pytest.fixture(scope="module")
def sqlite_site(tmp_path_factory):
    if KIND == "sqlite":
        pytest.skip("needs PostgreSQL")
    yield from make_site(tmp_path_factory.mktemp("site"), "sqlite")


@pytest.fixture
def empty(tmp_path):
    with empty_database(tmp_path) as database, database.in_use():
        yield database


def contents(file):
    with file.open("rb") as source:
        return archive.check(source), {table.name: (table, list(rows)) for table, rows in archive.tables(source)}


def rewritten(file, header, tables):
    with file.open("wb") as output:
        archive.write(output, header, tables.values())
    return file


def assert_same_site(site):
    assert every_row() == site.rows
    assert User.objects.get(name=AWKWARD).joined_at == MOMENT
    assert AddedDemo.objects.filter(name="null", lines__isnull=False).exists()
    verify()
    assert Group.objects.create(name="next").pk == site.deleted_id + 1
    assert create_user(actor=None, email="next@example.org", password=PASSWORD).pk > max(site.rows["accounts.User"])
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        Event.objects.update(action="rewritten")


def test_every_row_comes_back_and_the_site_goes_on(site, empty):
    total = sum(len(rows) for label, rows in site.rows.items() if label != "privacy.Person")

    assert f"Restored {total:,} rows" in run("restore", site.file)
    assert_same_site(site)


def test_from_sqlite_to_postgresql(sqlite_site, empty):
    run("restore", sqlite_site.file)

    assert_same_site(sqlite_site)


def test_from_postgresql_to_sqlite(site, tmp_path):
    if KIND == "sqlite":
        pytest.skip("needs PostgreSQL")
    with empty_database(tmp_path, "sqlite") as database, database.in_use():
        run("restore", site.file)

        assert_same_site(site)


def test_writers_go_on_during_a_backup_which_holds_none_of_their_rows(site, tmp_path):
    class Interrupted(io.BytesIO):
        def write(self, line):
            if line.startswith(b'{"name":"accounts_user"'):
                with closing(site.database.connect()) as other, other.cursor() as cursor:
                    cursor.execute("INSERT INTO survey_platform_addeddemo (name, lines) VALUES ('meanwhile', '[]')")
            return super().write(line)

    with site.database.in_use():
        services.back_up(output := Interrupted())

        assert AddedDemo.objects.filter(name="meanwhile").delete()[0] == 1
    assert b"meanwhile" not in output.getvalue()


def test_memory_does_not_grow_with_the_data(site, tmp_path):
    def peak(*arguments):
        tracemalloc.start()
        try:
            run(*arguments)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    with site.database.in_use():
        big = [KeptAnswer(pk=f"big {number}", sealed=bytes(2**18), expires_at=MOMENT) for number in range(128)]
        KeptAnswer.objects.bulk_create(big, batch_size=8)
        peaks = [peak("backup", tmp_path / "big"), peak("restore", "--check", tmp_path / "big")]
        KeptAnswer.objects.filter(pk__startswith="big").delete()

    assert (tmp_path / "big").stat().st_size > 40 * 2**20
    assert max(peaks) < 20 * 2**20


def test_a_packed_backup_is_private_and_replaces_an_earlier_one(site, tmp_path):
    file = tmp_path / "site.gz"
    file.write_bytes(gzip.compress(site.file.read_bytes()[:100]))
    file.chmod(0o644)
    with site.database.in_use():
        assert "does not hold SECRET_KEY" in run("backup", file)

    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert gzip.decompress(file.read_bytes()).endswith(b'"}\n')
    assert "is whole, and was made under this SECRET_KEY" in run("restore", "--check", file)
    assert os.listdir(tmp_path) == ["site.gz"]  # noqa: PTH208


def test_a_backup_that_fails_leaves_the_last_one_and_nothing_else(site, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    file = tmp_path / "site.jsonl"
    file.write_bytes(site.file.read_bytes())
    monkeypatch.setattr(os, "fsync", full)
    with site.database.in_use(), pytest.raises(CommandError, match="No space left"):
        run("backup", file)

    assert list(tmp_path.iterdir()) == [file]
    assert file.read_bytes() == site.file.read_bytes()


@pytest.mark.parametrize(
    ("name", "message"), [("notes", "is not a backup"), (".", "is not a backup"), ("no/such", "No such file")]
)
def test_a_backup_overwrites_nothing_else(tmp_path, name, message):
    (tmp_path / "notes").write_text("mine")

    with pytest.raises(CommandError, match=message):
        run("backup", tmp_path / name)
    assert (tmp_path / "notes").read_text() == "mine"


def test_the_wrong_database_is_not_backed_up_as_an_empty_site(empty, tmp_path):
    with pytest.raises(CommandError, match="holds no site"):
        run("backup", tmp_path / "site.jsonl")
    assert not (tmp_path / "site.jsonl").exists()


DAMAGE = {
    "cut in a line": lambda data: data[: len(data) // 2],
    "cut at a line": lambda data: b"".join(data.splitlines(keepends=True)[:-1]),
    "only a header": lambda data: data.splitlines(keepends=True)[0],
    "a line lost": lambda data: b"".join(line for line in data.splitlines(True) if b"awkward@" not in line),
    "a letter changed": lambda data: data.replace(b"awkward@", b"Awkward@"),
    "twice over": lambda data: data * 2,
    "packed and cut": lambda data: gzip.compress(data)[:-9],
    "packed and changed": lambda data: gzip.compress(data)[:9000] + bytes(99) + gzip.compress(data)[9099:],
}


def test_a_damaged_file_is_refused_before_anything_is_made(site, empty, tmp_path):
    file = tmp_path / "damaged"
    for damage in DAMAGE.values():
        file.write_bytes(damage(site.file.read_bytes()))
        with pytest.raises(CommandError, match="damaged or cut short"):
            run("restore", file)
    for other in [b"", b"SQLite format 3\0", b"[]\n", b"\x1f\x8b\xff", gzip.compress(b"other")]:
        file.write_bytes(other)
        with pytest.raises(CommandError, match="not a Survey Platform backup"):
            run("restore", file)
    with pytest.raises(CommandError, match=r"Cannot read .* No such file"):
        run("restore", tmp_path / "missing")

    assert connection.introspection.table_names() == []


def test_a_database_with_tables_is_left_alone(site):
    with site.database.in_use():
        with pytest.raises(CommandError, match="already has tables"):
            run("restore", site.file)

        assert every_row() == site.rows


def test_a_restore_that_fails_at_its_end_leaves_the_database_empty(site, empty, tmp_path):
    header, tables = contents(site.file)
    tables["accounts_user"][1].clear()

    with pytest.raises(CommandError, match=r"(?s)Nothing was restored.*accounts_user"):
        run("restore", rewritten(tmp_path / "orphans", header, tables))
    assert connection.introspection.table_names() == []


def test_a_row_that_postgresql_cannot_hold_is_named(sqlite_site, empty, tmp_path):
    header, tables = contents(sqlite_site.file)
    tables["survey_platform_addeddemo"][1].append(["long" * 50, "[]"])

    with pytest.raises(CommandError, match="refused a row of survey_platform_addeddemo: value too long"):
        run("restore", rewritten(tmp_path / "long", header, tables))
    assert connection.introspection.table_names() == []


def test_a_newer_release_is_refused(site, empty, tmp_path):
    header, tables = contents(site.file)
    header = replace(header, migrations=[*header.migrations, "accounts.0999_later"])

    with pytest.raises(CommandError, match=r"newer release.*accounts.0999_later"):
        run("restore", rewritten(tmp_path / "newer", header, tables))


def test_an_older_backup_is_loaded_as_it_was_and_then_migrated(tmp_path, settings):
    """Django's own history serves as the earlier release: a content type once had a `name`."""
    with empty_database(tmp_path) as old, old.in_use():
        states.create_tables(["contenttypes.0001_initial"])
        kinds = states.models_after(states.applied())["django_content_type"]
        kinds.objects.create(pk=700, name="Old", app_label="bygone", model="thing")
        run("backup", tmp_path / "old")
    assert "name" in contents(tmp_path / "old")[1]["django_content_type"][0].columns

    settings.SECRET_KEY = "another"
    with empty_database(tmp_path) as new, new.in_use():
        with pytest.raises(CommandError, match=r"(?s)another SECRET_KEY.*--new-key"):
            run("restore", tmp_path / "old")
        assert "everyone is signed out" in run("restore", "--new-key", tmp_path / "old")

        rows = every_row()
    assert rows["contenttypes.ContentType"][700] == {"id": 700, "app_label": "bygone", "model": "thing"}
    assert min(rows["contenttypes.ContentType"]) == 700
    assert len(rows["auth.Group"]) == 5


@pytest.mark.once
def test_through_a_pipe(site, empty, tmp_path):
    made = manage(tmp_path, "backup", "-", DATABASE_URL=site.database.url, SECRET_KEY=KEY)
    restored = manage(tmp_path, "restore", "-", stdin=made.stdout, DATABASE_URL=empty.url, SECRET_KEY=KEY)

    assert "Backed up" in made.stderr
    assert "Restored" in restored.stdout, restored.stderr
    assert every_row() == site.rows
