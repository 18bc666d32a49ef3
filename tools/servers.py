"""Private servers on free loopback ports: PostgreSQL, Redis and the site itself.

    with Postgres() as postgres, Redis() as redis, Site(folder, ["--demo"], settings_for(postgres, redis)) as site:
        site.json("GET", "/healthz")

Each is ready inside its block, can be stopped and started again on the same port, and is gone afterwards.
On Linux it also ends with the thread that started it, however that ends.
"""

import http.client
import json
import os
import pwd
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import psycopg
import redis

from survey_platform.serving.supervisor import end_with_parent

T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"
# Only ends a wait that has failed, so it is generous to a busy machine.
PATIENCE = 180

_reservations: list[socket.socket] = []


class ServerError(Exception):
    """A server is not installed, or did not do as it was asked."""


def free_port() -> int:
    """On Linux nobody else is given it while this process lives, so a server that is stopped gets it back."""
    reservation = socket.socket()
    reservation.bind((HOST, 0))
    port: int = reservation.getsockname()[1]
    if sys.platform == "linux":
        # A socket that does not listen lets a server bind the same port, and refuses connections until one does.
        reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        _reservations.append(reservation)
    else:
        reservation.close()
    return port


def wait_for(condition: Callable[[], T | None], what: str, seconds: float = PATIENCE) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise ServerError(f"Waited {seconds:g} s in vain for {what}.")
        time.sleep(0.1)
    return result


def children_of(pid: int) -> dict[int, str]:
    """Each child's id and command line."""
    listing = subprocess.run(["ps", "-A", "-ww", "-o", "ppid=,pid=,args="], capture_output=True, text=True).stdout
    rows = [line.split(maxsplit=2) for line in listing.splitlines()]
    return {int(child): " ".join(command) for parent, child, *command in rows if int(parent) == pid}


def family_of(pid: int) -> Iterator[int]:
    """A process and then its descendants, each listed only after its parent has been dealt with."""
    yield pid
    for child in children_of(pid):
        yield from family_of(child)


def send(number: signal.Signals, pid: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(pid, number)


class Server:
    stop_signal = signal.SIGTERM
    process: subprocess.Popen[bytes]

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.port = free_port()
        self.log = folder / f"{type(self).__name__.lower()}-{self.port}.log"
        self._log_start = 0

    def __enter__(self) -> Self:
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *exception: object) -> None:
        self.close()

    def launch(self) -> None:
        """Start it, without waiting."""
        raise NotImplementedError

    def is_ready(self) -> bool:
        raise NotImplementedError

    def start(self) -> Self:
        self.launch()
        return self.wait_until_ready()

    def wait_until_ready(self) -> Self:
        wait_for(lambda: not self.is_running or self.is_ready(), f"{type(self).__name__} to start")
        if not self.is_running:
            raise ServerError(f"{type(self).__name__} ended with code {self.process.returncode}:\n{self.output}")
        return self

    @property
    def is_running(self) -> bool:
        return hasattr(self, "process") and self.process.poll() is None

    @property
    def output(self) -> str:
        """What it has printed since it was last started."""
        return self.log.read_bytes()[self._log_start :].decode(errors="replace")

    def stop(self) -> int:
        self.process.send_signal(self.stop_signal)
        try:
            return self.process.wait(60)
        except subprocess.TimeoutExpired:
            return self.kill()

    def kill(self) -> int:
        """`kill -9` to all its processes, as a power cut would."""
        for pid in list(family_of(self.process.pid)) if self.is_running else []:
            send(signal.SIGKILL, pid)
        return self.process.wait()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """It keeps its connections, and its port takes new ones, but it answers nothing."""
        stopped = []
        try:
            for pid in family_of(self.process.pid):
                stopped.append(pid)
                send(signal.SIGSTOP, pid)
            yield
        finally:
            for pid in stopped:
                send(signal.SIGCONT, pid)

    def close(self) -> None:
        if self.is_running:
            self.stop()

    def _spawn(self, command: Sequence[str | Path], **options: Any) -> None:
        with self.log.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(
                command,
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                preexec_fn=end_with_parent,
                **options,
            )


class _Store(Server):
    """A server that keeps its data in a temporary folder of its own."""

    def __init__(self) -> None:
        super().__init__(Path(tempfile.mkdtemp(prefix=f"survey-platform-{type(self).__name__.lower()}-")))

    def close(self) -> None:
        try:
            super().close()
        finally:
            shutil.rmtree(self.folder)


class Postgres(_Store):
    """A new cluster with PostgreSQL's own defaults, durable commits among them, and any `configuration` on top."""

    # A fast shutdown, which does not wait for clients to leave.
    stop_signal = signal.SIGINT

    def __init__(self, **configuration: object) -> None:
        self.programs = self.find()
        super().__init__()
        self.configuration = {"listen_addresses": HOST, "unix_socket_directories": "", **configuration}
        self.password = secrets.token_hex(16)
        self.url = self.url_of("postgres")

    @staticmethod
    def find() -> Path:
        """The folder of the server's programs, which is seldom on `PATH`."""
        folders = [Path(initdb).resolve().parent] if (initdb := shutil.which("initdb")) else []
        if shutil.which("pg_config"):
            folders.append(Path(subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True).stdout[:-1]))
        for pattern in ["usr/lib/postgresql/*/bin", "usr/pgsql-*/bin", "opt/homebrew/opt/postgresql*/bin"]:
            folders += sorted(Path("/").glob(pattern), reverse=True)
        for folder in folders:
            if (folder / "initdb").is_file() and (folder / "postgres").is_file():
                return folder
        raise ServerError("PostgreSQL's server is not installed. If it is, put the folder of initdb on PATH.")

    def url_of(self, database: str) -> str:
        return f"postgres://postgres:{self.password}@{HOST}:{self.port}/{database}"

    def create_database(self, name: str) -> str:
        """Gives its URL."""
        self.execute(f'CREATE DATABASE "{name}"')
        return self.url_of(name)

    def execute(self, statement: str) -> list[tuple[Any, ...]]:
        with psycopg.connect(self.url, autocommit=True, connect_timeout=30) as connection:
            cursor = connection.execute(statement.encode())
            return cursor.fetchall() if cursor.description else []

    def launch(self) -> None:
        data, owner = self.folder / "data", self._owner()
        if not data.exists():
            self._initialise(data, owner)
        options = [f"--{name}={value}" for name, value in self.configuration.items()]
        self._spawn([self.programs / "postgres", "-D", data, "-p", str(self.port), *options], **owner)

    def is_ready(self) -> bool:
        try:
            return bool(self.execute("SELECT 1"))
        except psycopg.OperationalError:
            return False

    def _initialise(self, data: Path, owner: dict[str, Any]) -> None:
        password = self.folder / "password"
        password.write_text(self.password)
        if owner:
            for path in (self.folder, password):
                os.chown(path, owner["user"], owner["group"])
        # --no-sync spares only initdb's own last flush.
        options = ["--username=postgres", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync"]
        self._spawn([self.programs / "initdb", "-D", data, f"--pwfile={password}", *options], **owner)
        if self.process.wait():
            raise ServerError(f"initdb failed:\n{self.output}")

    @staticmethod
    def _owner() -> dict[str, Any]:
        """PostgreSQL refuses to run as root."""
        if os.geteuid() != 0:
            return {}
        try:
            account = pwd.getpwnam("postgres")
        except KeyError:
            raise ServerError("PostgreSQL does not run as root, and there is no user called postgres.") from None
        return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


class Redis(_Store):
    """It keeps nothing on disk, so a restart empties it."""

    def __init__(self) -> None:
        self.program = self.find()
        super().__init__()
        self.url = f"redis://{HOST}:{self.port}/0"

    @staticmethod
    def find() -> str:
        if program := shutil.which("redis-server") or shutil.which("valkey-server"):
            return program
        raise ServerError("redis-server is not on PATH.")

    def launch(self) -> None:
        self._spawn([self.program, "--bind", HOST, "--port", str(self.port), "--save", "", "--appendonly", "no"])

    def is_ready(self) -> bool:
        with suppress(redis.RedisError), redis.Redis.from_url(self.url, socket_timeout=5) as client:
            return bool(client.ping())
        return False


def settings_for(postgres: Postgres, cache: Redis) -> dict[str, str]:
    return {"DATABASE_URL": postgres.url, "REDIS_URL": cache.url}


def environment_for(folder: Path, settings: Mapping[str, str]) -> dict[str, str]:
    """Nothing of the caller's own site is passed on: neither its `.env`, nor the servers that it uses."""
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
        timeout=PATIENCE,
    )


class Site(Server):
    """`manage.py serve` with these arguments and settings. Its data and its log stay in `folder`."""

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
        """The status and the text. A dictionary is sent as JSON, and an iterator in chunks."""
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
        """An access token of the demo's account of this name."""
        credentials = {"email": f"{name}@demo.example", "password": self.demo_password}
        return str(self.json("POST", "/api/auth/login", credentials)["accessToken"])
