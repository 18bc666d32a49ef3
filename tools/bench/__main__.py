"""Measures the site on servers of its own, on loopback, and prints a Markdown table for each part."""

import argparse
import os
import platform
import secrets
import sys
import tempfile
import time
import traceback
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import django

from tools.bench.plan import POSTGRESQL, SQLITE, Plan
from tools.servers import environment_for

# Each is a module with a `measure`, and has these databases unless told otherwise.
PARTS = {
    "throughput": [POSTGRESQL, SQLITE],
    "cost": [POSTGRESQL],
    "crowd": [POSTGRESQL, SQLITE],
    "results": [POSTGRESQL],
    "export": [POSTGRESQL],
    "scale": [POSTGRESQL],
}


def main() -> int:
    parser = argparse.ArgumentParser("./run bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--database", choices=[POSTGRESQL, SQLITE], help="only this one, for every part")
    for each in fields(Plan):
        parser.add_argument(f"--{each.name}", type=_positive, default=each.default, help=each.metadata["help"])
    options = vars(parser.parse_args())
    parts, database = options.pop("parts") or list(PARTS), options.pop("database")
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part called {min(unknown)}; the parts are {', '.join(PARTS)}")
    plan = Plan(**options)

    print(f"{os.cpu_count()} cores, {platform.platform()}, Python {platform.python_version()}, {plan}")
    with tempfile.TemporaryDirectory(prefix="survey-platform-bench-") as folder:
        _set_up_django(Path(folder))
        outcomes = [_run(part, each, plan) for part in parts for each in ([database] if database else PARTS[part])]
    return 0 if all(outcomes) else 1


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError("expected a whole number above 0")
    return int(text)


def _set_up_django(folder: Path) -> None:
    """This process seeds and checks the sites' databases, and signs their tokens."""
    environment = environment_for(folder, {"SECRET_KEY": secrets.token_urlsafe(50)})
    os.environ.clear()
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="tools.bench.floor.settings")
    django.setup()


def _run(part: str, database: str, plan: Plan) -> bool:
    """False if it broke. A missed target is only reported."""
    started = time.monotonic()
    print(f"\n## {part}, on {database} (load average {os.getloadavg()[0]:.1f} at its start)", flush=True)
    try:
        for table in import_module(f"tools.bench.parts.{part}").measure(database, plan):
            print(f"\n{table}", flush=True)
    except Exception:
        print(f"\nFAILED\n{traceback.format_exc()}", flush=True)
        return False
    print(f"\nIt took {time.monotonic() - started:.0f} s.", flush=True)
    return True


if __name__ == "__main__":
    sys.exit(main())
