"""The command line: `manage.py` in a checkout, `survey-platform` when installed."""

import atexit
import gc
import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "survey_platform.settings")
    try:
        # Django would hide a bad setting behind "Unknown command", so read them first.
        import survey_platform.settings  # noqa: F401
    except ImproperlyConfigured as error:
        sys.exit(f"Bad setting: {error}")
    # Garbage collection at exit would take a quarter of a short command's time.
    atexit.register(gc.freeze)
    execute_from_command_line()
