"""Runs a private instance of the site, and its management commands."""

import http.client
import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from tools.servers.base import HOST, TIMEOUT_SECONDS, Server, ServerError
from tools.servers.processes import children_of

ROOT = Path(__file__).resolve().parents[2]


def environment_for(folder: Path, settings: Mapping[str, str]) -> dict[str, str]:
    """Return the environment for a private site. It inherits neither the caller's `.env` nor the caller's servers."""
    private = {"DJANGO_SETTINGS_MODULE", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PUBLIC_URL", "SECRET_KEY"}
    inherited = {name: value for name, value in os.environ.items() if name not in private}
    return {**inherited, "ENV_FILE": os.devnull, "DATA_DIR": str(folder / "data"), **settings}


def manage(folder: Path, *arguments: str, stdin: str = "", **settings: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [sys.executable, ROOT / "manage.py", *arguments],
        env=environment_for(folder, settings),
        cwd=folder,
        input=stdin,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_SECONDS,
    )


class Site(Server):
    """Runs `manage.py serve` with these arguments and settings. Its data and its log are kept in `folder`."""

    def __init__(self, folder: Path, arguments: Sequence[str] = (), environment: Mapping[str, str] | None = None):
        folder.mkdir(parents=True, exist_ok=True)
        super().__init__(folder)
        self.arguments = arguments
        self.environment = dict(environment or {})
        self.url = f"http://{HOST}:{self.port}"

    def launch(self) -> None:
        command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", str(self.port), *self.arguments]
        self._spawn(command, env=environment_for(self.folder, self.environment))

    def is_ready(self) -> bool:
        return "Ctrl-C" in self.output

    def children(self) -> dict[int, str]:
        return children_of(self.process.pid)

    def printed(self, pattern: str) -> str:
        if match := re.search(pattern, self.output):
            return match[1]
        raise ServerError(f"The site did not print {pattern}:\n{self.output}")

    def manage(self, *arguments: str, stdin: str = "") -> subprocess.CompletedProcess[str]:
        return manage(self.folder, *arguments, stdin=stdin, **self.environment)

    def request(
        self,
        method: str,
        path: str,
        body: Any = None,
        *,
        token: str | None = None,
        headers: Mapping[str, str] | None = None,
        timeout: float = 60,
    ) -> tuple[int, str]:
        """Return the response's status and text. A dictionary is sent as JSON, and an iterator in chunks."""
        headers = {"Content-Type": "application/json", **(headers or {})}
        if token:
            headers["Authorization"] = f"Bearer {token}"
        with closing(http.client.HTTPConnection(HOST, self.port, timeout=timeout)) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()

    def json(self, method: str, path: str, body: Any = None, **options: Any) -> Any:
        status, text = self.request(method, path, body, **options)
        if status >= 300:
            raise ServerError(f"{method} {path} was answered with {status}: {text}")
        return json.loads(text)

    def answers(self, path: str = "/healthz") -> bool:
        try:
            return self.request("GET", path)[0] == 200
        except (OSError, http.client.HTTPException):
            return False

    @property
    def demo_password(self) -> str:
        return self.printed(r"every demo account is (\S+)")

    def token(self, name: str) -> str:
        """Sign in as the demo account with this name, and return its access token."""
        credentials = {"email": f"{name}@demo.example", "password": self.demo_password}
        return str(self.json("POST", "/api/auth/login", credentials)["accessToken"])
