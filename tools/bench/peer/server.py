"""Runs the peer with the same web server, number of workers, kind of database and questions as our site."""

import json
import os
import secrets
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import psycopg
from django.conf import settings

from survey_platform.settings import environment
from tools import seeding
from tools.bench.stage import Stage
from tools.bench.works.base import DISTINCT_REQUESTS, Request, Work
from tools.servers import HOST, Server, ServerError

PACKAGE = "django-survey-and-report==1.5.0"
_SHARED = ["django", "granian", "psycopg", "psycopg-binary"]
_TYPES = {
    "select_one": "radio",
    "select_multiple": "select-multiple",
    "integer": "integer",
    "number": "float",
    "date": "date",
    "text": "short-text",
    "long_text": "text",
}
_APPLICATION = "from django.core.wsgi import get_wsgi_application\napplication = get_wsgi_application()\n"


class Peer(Server):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage.site.folder)
        self.url, self.home = f"http://{HOST}:{self.port}", Path(settings.DATA_DIR) / "peer"
        self.python = self.home / "bin" / "python"
        self.database = stage.postgres.create_database("peer") if stage.postgres else f"sqlite:///{self.folder}/peer.db"
        database = environment.database(self.database)
        self.environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "project",
            "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), str(self.folder)]),
            # Django's own backend, with our options.
            "PEER_DATABASE": json.dumps(
                database | {"ENGINE": f"django.db.backends.{'postgresql' if stage.postgres else 'sqlite3'}"},
                default=str,
            ),
        }

    def launch(self) -> None:
        if not self.python.exists():
            self._run(sys.executable, "-m", "venv", self.home)
            self._run(self.python, "-m", "pip", "install", PACKAGE, *(f"{name}=={version(name)}" for name in _SHARED))
        (self.folder / "questions.json").write_text(json.dumps(_fixture()))
        (self.folder / "peer_wsgi.py").write_text(_APPLICATION)
        self._run(self.python, "-m", "django", "migrate")
        self._run(self.python, "-m", "django", "loaddata", "questions.json")
        options = [
            *("--interface", "wsgi", "--no-ws", "--host", HOST, "--port", str(self.port)),
            *("--workers", str(settings.WEB_WORKERS), "--blocking-threads", str(settings.WEB_THREADS)),
        ]
        self._spawn([self.python, "-m", "granian", *options, "peer_wsgi:application"], env=self.environment)

    def is_ready(self) -> bool:
        with suppress(OSError), socket.create_connection((HOST, self.port)):
            return self.output.count("Started worker") >= settings.WEB_WORKERS
        return False

    def _run(self, *command: str | Path) -> None:
        run = subprocess.run(command, env=self.environment, cwd=self.folder, capture_output=True, text=True)
        if run.returncode:
            raise ServerError(f"Could not set up the peer:\n{run.stdout}{run.stderr}")


def _fixture() -> list[dict[str, Any]]:
    questions = [
        {"survey": 1, "text": item["label"], "order": item["id"], "required": True, "type": _TYPES[item["type"]]}
        | {"choices": ",".join(seeding.OPTIONS) if "options" in item else ""}
        for item in seeding.ITEMS
    ]
    return [
        {"model": "survey.survey", "pk": 1, "fields": {"name": "Measured", "need_logged_user": False}},
        *({"model": "survey.question", "pk": fields["order"], "fields": fields} for fields in questions),
    ]


class PeerSubmission(Work):
    """Posts the peer's form. It fetches neither the form's page nor the page that it redirects to."""

    name, marker, target = "The peer's submission: one POST", "/confirm/", None

    def __init__(self, peer: Peer) -> None:
        self.database = peer.database

    def requests(self, count: int) -> list[Request]:
        csrf = secrets.token_hex(16)
        headers = {"Content-Type": "application/x-www-form-urlencoded", "Cookie": f"csrftoken={csrf}"}
        forms = (
            {f"question_{number}": value for number, value in enumerate(seeding.made_up_values().values(), 1)}
            for _ in range(DISTINCT_REQUESTS)
        )
        return [
            Request("POST", "/1/", urlencode(form | {"csrfmiddlewaretoken": csrf}, doseq=True).encode(), headers)
            for form in forms
        ]

    def stored(self) -> int:
        path = self.database.removeprefix("sqlite:///")
        connection: Any = psycopg.connect(self.database) if path == self.database else sqlite3.connect(path)
        with closing(connection):
            return int(connection.execute("SELECT COUNT(*) FROM survey_answer").fetchone()[0]) // len(seeding.ITEMS)
