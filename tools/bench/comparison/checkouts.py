"""Unpacks a commit, finds a Python that has its requirements, and starts a runner in it."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import distributions
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools.servers import ROOT, ServerError


@dataclass(frozen=True)
class Checkout:
    name: str
    root: Path
    python: str = sys.executable


@dataclass(frozen=True)
class Runner:
    """This process's end of the connection to `runner.py`."""

    checkout: Checkout
    connection: Connection

    def ask(self, *question: str) -> Any:
        try:
            self.connection.send(question)
            return self.connection.recv()
        except (EOFError, ConnectionError):
            raise ServerError(f"The runner in {self.checkout.name} has ended. Its error is printed above.") from None


def find_commit(revision: str) -> str | None:
    command = ["git", "rev-parse", "--verify", "--short", "--end-of-options", f"{revision}^{{commit}}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip() or None


def unpack(commit: str, folder: Path) -> Checkout:
    """Copy the commit into the folder. It gets its own environment unless this one has all that it pins."""
    root = folder / commit
    root.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    subprocess.run(["tar", "-x"], cwd=root, input=archive, check=True)
    missing = missing_requirements(root / "requirements.txt")
    if not missing:
        return Checkout(commit, root)
    print(f"Installing the requirements of {commit}, which needs {', '.join(missing)}.", flush=True)
    python = str(root / ".venv/bin/python")
    subprocess.run([sys.executable, "-m", "venv", root / ".venv"], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "-r", root / "requirements.txt"], check=True)
    return Checkout(commit, root, python)


def missing_requirements(file: Path) -> list[str]:
    """Return the requirements in the file, and in those that it includes, which this Python does not meet."""
    installed = {canonicalize_name(package.name): package.version for package in distributions()}
    missing = []
    for line in filter(None, (line.partition("#")[0].strip() for line in file.read_text().splitlines())):
        if line.startswith("-r"):
            missing += missing_requirements(file.parent / line.removeprefix("-r").strip())
        elif not line.startswith("-"):
            wanted = Requirement(line)
            version = installed.get(canonicalize_name(wanted.name))
            applies = wanted.marker is None or wanted.marker.evaluate()
            if applies and (version is None or version not in wanted.specifier):
                missing.append(f"{wanted.name}{wanted.specifier}")
    return missing


@contextmanager
def running(checkout: Checkout, database: str, rows: int, seconds: int) -> Iterator[Runner]:
    """Start a runner, which starts the checkout's site and seeds it. Both have ended after the block."""
    ours, theirs = Pipe()
    arguments = [Path(__file__).with_name("runner.py"), theirs.fileno(), database, rows, seconds]
    with theirs:
        process = subprocess.Popen(
            [checkout.python, "-P", *map(str, arguments)],
            cwd=checkout.root,
            # With the same hash seed, both checkouts lay out their dictionaries alike.
            env=os.environ | {"PYTHONPATH": str(checkout.root), "PYTHONHASHSEED": "0"},
            pass_fds=[theirs.fileno()],
        )
    with process, ours:
        yield Runner(checkout, ours)
