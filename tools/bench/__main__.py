"""Measures the site on servers of its own, on loopback, and prints a Markdown table for each part."""

import argparse
import os
import platform
import secrets
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import partial
from importlib import import_module
from pathlib import Path

import django

from tools.bench.comparison import checkouts, turns
from tools.bench.plan import POSTGRESQL, SQLITE, Plan
from tools.servers import environment_for

# Each part is a module with a `measure` function. These are the databases that it runs on by default.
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
    parser.add_argument("--against", metavar="REVISION", help=f"compare {' and '.join(turns.PARTS)} with this commit's")
    for field in fields(Plan):
        parser.add_argument(f"--{field.name}", type=_positive, default=field.default, help=field.metadata["help"])
    options = vars(parser.parse_args())
    revision = options.pop("against")
    known = list(PARTS if revision is None else turns.PARTS)
    parts, database = options.pop("parts") or known, options.pop("database")
    if unknown := set(parts) - set(known):
        parser.error(f"{min(unknown)} is not among the parts, which are {', '.join(known)}")
    commit = None if revision is None else checkouts.find_commit(revision)
    if revision is not None and not commit:
        parser.error(f"git knows no commit called {revision!r}")
    plan = Plan(**options)

    print(f"{os.cpu_count()} cores, {platform.platform()}, Python {platform.python_version()}, {plan}")
    with tempfile.TemporaryDirectory(prefix="survey-platform-bench-") as folder:
        _set_up_django(Path(folder))
        if commit:
            compare = partial(turns.compare, checkouts.unpack(commit, Path(folder)), parts)
            outcomes = [_run(f"against {commit}", compare, database or POSTGRESQL, plan)]
        else:
            outcomes = [
                _run(part, partial(_measure, part), engine, plan)
                for part in parts
                for engine in ([database] if database else PARTS[part])
            ]
    return 0 if all(outcomes) else 1


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError("expected a whole number above 0")
    return int(text)


def _set_up_django(folder: Path) -> None:
    """Set up Django in this process, which seeds and checks the sites' databases and signs their tokens."""
    environment = environment_for(folder, {"SECRET_KEY": secrets.token_urlsafe(50)})
    os.environ.clear()
    os.environ.update(environment, DJANGO_SETTINGS_MODULE="tools.bench.floor.settings")
    django.setup()


def _measure(part: str, database: str, plan: Plan) -> Iterator[str]:
    yield from import_module(f"tools.bench.parts.{part}").measure(database, plan)


def _run(title: str, measure: Callable[[str, Plan], Iterator[str]], database: str, plan: Plan) -> bool:
    """Run one part and print its tables. Return `False` if it raised an error; a missed target is only reported."""
    started = time.monotonic()
    print(f"\n## {title}, on {database} (load average {os.getloadavg()[0]:.1f} at its start)", flush=True)
    try:
        for table in measure(database, plan):
            print(f"\n{table}", flush=True)
    except Exception:
        print(f"\nFAILED\n{traceback.format_exc()}", flush=True)
        return False
    print(f"\nIt took {time.monotonic() - started:.0f} s.", flush=True)
    return True


if __name__ == "__main__":
    sys.exit(main())
