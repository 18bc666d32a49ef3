"""`./run` installs `requirements-serving.txt` to serve, and adds the rest of `requirements.txt` for the checks."""

import ast
import os
import shutil
import subprocess
import sys
from importlib import metadata

import pytest
from django.conf import settings
from packaging.utils import canonicalize_name

from tools.servers import ROOT

pytestmark = pytest.mark.once

SERVING, EVERYTHING = "requirements-serving.txt", "requirements.txt"
# Stands in for Python, and writes down what it is asked to make and to install.
FAKE_PYTHON = """#!/bin/sh
for last; do :; done
case $2 in
    venv) rm -rf "$last" && mkdir -p "$last/bin" && cp "$0" "$last/bin/python" && echo venv >>"$LOG" ;;
    pip) basename "$last" >>"$LOG" && exit "$PIP_STATUS" ;;
esac
"""


def pins(name):
    return {line for line in (ROOT / name).read_text().splitlines() if not line.startswith("#")}


def test_requirements_txt_has_every_serving_pin_and_needs_no_other_file():
    assert pins(SERVING) < pins(EVERYTHING)
    assert all("==" in line for line in pins(EVERYTHING))


def test_the_source_imports_only_what_is_installed_for_serving():
    ours, imported = ["survey_platform", *settings.CONTRACT_APPS], set()
    for path in (path for package in ours for path in (ROOT / package).rglob("*.py")):
        if "tests" not in path.relative_to(ROOT).parts:
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Import):
                    imported |= {alias.name.partition(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module.partition(".")[0])
    serving, providers = {line.partition("==")[0] for line in pins(SERVING)}, metadata.packages_distributions()
    libraries = imported - {*ours, *sys.stdlib_module_names, "_typeshed"}

    assert "django" in libraries
    assert [name for name in libraries if serving.isdisjoint(map(canonicalize_name, providers.get(name, [])))] == []


@pytest.fixture
def run(tmp_path):
    """Calls a copy of `./run`, and gives what that made and installed."""
    for name in ["run", SERVING, EVERYTHING]:
        shutil.copy(ROOT / name, tmp_path)
    python, log = tmp_path / "python", tmp_path / "log"
    python.write_text(FAKE_PYTHON)
    python.chmod(0o755)

    def call(*arguments, pip_status=0):
        log.write_text("")
        environment = os.environ | {"PYTHON": str(python), "LOG": str(log), "PIP_STATUS": str(pip_status)}
        result = subprocess.run([tmp_path / "run", *arguments], env=environment, capture_output=True, text=True)
        assert result.returncode == pip_status, result.stderr
        return log.read_text().split()

    return call


def test_the_checks_add_to_what_serving_installed_and_nothing_is_installed_twice(run):
    assert (run("--demo"), run("manage", "check")) == (["venv", SERVING], [])
    assert (run("test", pip_status=1), run()) == ([EVERYTHING], [])
    assert (run("test"), run(), run("bench"), run("drill")) == ([EVERYTHING], [], [], [])


def test_a_venv_with_an_earlier_releases_pins_is_made_again(run, tmp_path):
    assert run("test") == ["venv", EVERYTHING]
    installed = tmp_path / ".venv/requirements.txt"
    installed.write_text(installed.read_text().replace("\ndjango==", "\ndjango==0."))

    assert (run(), run("test")) == (["venv", SERVING], [EVERYTHING])
