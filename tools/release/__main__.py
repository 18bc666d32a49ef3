"""Writes this version's folder in `releases/`: its schema, its commands and settings, and a sample of its data."""

import argparse
import io
import os
import sys
import tempfile
from datetime import timedelta

import django

# This key is public, like the rest of the sample.
SECRET_KEY = "the key of the releases' samples"


def write(*, withdraw: bool, seal: bool) -> None:
    from django.utils import timezone

    from survey_platform.backups.services import back_up
    from survey_platform.serving import database
    from tools.release import readings, record, sample

    release, offered = record.Record.of_this_version(), record.current_interfaces()
    try:
        withdrawn = release.check_replaceable(offered, withdraw=withdraw)
        database.migrate()
        readers = sample.create_sample()
        sample.require_every_model()
        back_up(backup := io.BytesIO())
        # An authenticator's code cannot be used twice, and the sample has just used this minute's.
        later = timezone.now() + timedelta(minutes=2)
        read = readings.record_responses(readers, sample.paths_by_route(offered[record.SCHEMA]), later)
    except (record.ReleaseRefused, readings.UnreadableSample) as error:
        sys.exit(str(error))
    release.write({**offered, record.READINGS: {"secret_key": SECRET_KEY, **read}}, backup.getvalue())
    if seal:
        release.seal()
    outcome = f"{'Sealed' if seal else 'Wrote'} {release.folder}"
    print(*(f"Withdrawn: {change}" for change in withdrawn), outcome, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.release", description=__doc__)
    parser.add_argument("--withdraw", action="store_true", help="allow taking away what has never been released")
    parser.add_argument("--seal", action="store_true", help="this is the release: its folder never changes again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # Every setting keeps its default.
        os.environ.clear()
        os.environ.update(
            DJANGO_SETTINGS_MODULE="survey_platform.settings",
            ENV_FILE=os.devnull,
            DATA_DIR=folder,
            SECRET_KEY=SECRET_KEY,
        )
        django.setup()
        write(**vars(options))


if __name__ == "__main__":
    main()
