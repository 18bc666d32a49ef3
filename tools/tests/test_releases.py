"""The two promises, held against every folder in `releases/`."""

import shutil
from datetime import datetime

import pytest
from django.apps import apps
from django.contrib import admin
from django.test import Client
from django.urls import reverse

from survey_platform import settings as product
from survey_platform.accounts.models import User
from survey_platform.backups import archive
from survey_platform.backups.tests.kit import empty_database, run
from survey_platform.foundations.encryption import Seal
from survey_platform.outbox.models import Mail, Subscription
from survey_platform.outbox.selectors.webhooks import signing_secrets
from survey_platform.tests.kit import verify
from tools.release import readings, sample
from tools.release.record import BACKUP, INTERFACE, READINGS, SCHEMA, Record, ReleaseRefused, current_interfaces

every_release = pytest.mark.parametrize("release", Record.find_all(), ids=lambda record: record.folder.name)


def test_this_version_has_its_folder_and_every_earlier_one_is_as_it_was_sealed():
    this = Record.of_this_version()

    assert this in Record.find_all(), "run python -m tools.release"
    assert [
        record for record in Record.find_all() if (record != this or record.is_sealed) and not record.matches_checksums
    ] == []


@pytest.mark.once
@every_release
def test_nothing_that_it_offered_is_removed_or_narrowed(release):
    assert list(release.breaking_changes(current_interfaces())) == []


@pytest.mark.slow
@every_release
def test_its_data_is_migrated_and_reads_as_it_did(release, tmp_path, settings, django_db_blocker, time_machine):
    read = release.read(READINGS)
    settings.SECRET_KEY, settings.PASSWORD_HASHERS = read["secret_key"], product.PASSWORD_HASHERS
    # Its key is the same in every run, and so would be its rate limits in a shared Redis.
    settings.REDIS_URL = ""
    time_machine.move_to(datetime.fromisoformat(read["at"]))
    with (release.folder / BACKUP).open("rb") as file:
        assert [table.name for table, rows in archive.tables(file) if not any(rows)] == []

    with django_db_blocker.unblock(), empty_database(tmp_path) as database, database.in_use():
        run("restore", release.folder / BACKUP)

        assert list(readings.changes(read)) == []
        verify()
        assert all(signing_secrets(webhook) for webhook in Subscription.objects.all())
        assert "/s/" in Seal("mail").open(Mail.objects.get(recipient="stays@example.org").sealed_body)[0]
        assert_the_admin_opens(User.objects.get(email=read["readers"]["root"]["email"]))


def assert_the_admin_opens(superuser):
    """For what the API has no route to, such as mail and webhooks."""
    pages = Client()
    pages.force_login(superuser)
    for model in filter(admin.site.is_registered, apps.get_models()):
        path = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        assert (path, pages.get(path).status_code) == (path, 200)


@pytest.mark.parametrize(
    ("new", "found"),
    [
        ({"rows": [{"mean": 0.1 + 0.2, "done": True, "added": 1}]}, []),
        ({"rows": [{"mean": 0.31, "done": True}]}, [".rows[0].mean was 0.3, and is 0.31"]),
        ({"rows": [{"mean": 0.3, "done": 1}]}, [".rows[0].done was True, and is 1"]),
        ({"rows": [{"mean": 0.3}]}, [".rows[0].done is gone"]),
        ({"rows": []}, [".rows was [{'mean': 0.3, 'done': True}], and is []"]),
    ],
)
def test_a_reading_may_gain_keys_and_nothing_else(new, found):
    assert list(readings.differences({"rows": [{"mean": 0.3, "done": True}]}, new)) == found


def test_a_sample_without_a_model_is_refused_by_name(user):
    with pytest.raises(readings.UnreadableSample, match=r"no row of .*lifecycle\.Survey, ") as caught:
        sample.require_every_model()
    assert "accounts.User," not in str(caught.value)


def test_a_route_that_nobody_can_read_is_refused_by_name(db):
    with pytest.raises(readings.UnreadableSample, match="GET /api/auth/me"):
        readings.record_responses({"guest": {}}, {"/api/auth/me": ["/api/auth/me"]}, datetime.now().astimezone())


@pytest.mark.once
class TestRegenerating:
    @pytest.fixture
    def first(self, tmp_path):
        folder = shutil.copytree(Record.find_all()[0].folder, tmp_path / "1.0")
        (folder / "SHA256SUMS").unlink(missing_ok=True)
        return Record(folder)

    @pytest.fixture
    def less(self, first):
        offered = {name: first.read(name) for name in [SCHEMA, INTERFACE]}
        del offered[SCHEMA]["paths"]["/api/auth/me"], offered[INTERFACE]["commands"]["serve"]["--demo"]
        return offered

    def test_before_the_release_a_loss_is_named_and_must_be_meant(self, first, less):
        with pytest.raises(ReleaseRefused, match=r"(?s)--withdraw.*GET /api/auth/me: is gone.*serve: --demo is gone"):
            first.check_replaceable(less, withdraw=False)

        assert "serve: --demo is gone" in first.check_replaceable(less, withdraw=True)

    def test_a_release_is_never_written_again(self, first, less):
        first.seal()

        with pytest.raises(ReleaseRefused, match="is released"):
            first.check_replaceable(less, withdraw=True)

    def test_a_new_version_cannot_hide_a_loss(self, first, less, tmp_path):
        first.seal()

        with pytest.raises(ReleaseRefused, match=r"(?s)takes away from release 1\.0.*/api/auth/me"):
            Record(tmp_path / "2.0").check_replaceable(less, withdraw=True)

    def test_an_edit_breaks_the_seal(self, first, less):
        first.seal()
        assert first.matches_checksums

        first.write(less, (first.folder / BACKUP).read_bytes())
        assert not first.matches_checksums
