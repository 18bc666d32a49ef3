"""Runs private PostgreSQL and Redis servers."""

import os
import pwd
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import psycopg
import redis

from tools.servers.base import HOST, Server, ServerError


class _DataServer(Server):
    """A server that keeps its data in a temporary folder of its own."""

    def __init__(self) -> None:
        super().__init__(Path(tempfile.mkdtemp(prefix=f"survey-platform-{type(self).__name__.lower()}-")))

    def close(self) -> None:
        try:
            super().close()
        finally:
            shutil.rmtree(self.folder)


class Postgres(_DataServer):
    """A new cluster with PostgreSQL's defaults, including durable commits, overridden by `configuration`."""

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
        """Return the folder of the server's programs, which is seldom on `PATH`."""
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
        """Create a database and return its URL."""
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
        # --no-sync skips only initdb's final flush, and does not affect the server.
        options = ["--username=postgres", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync"]
        self._spawn([self.programs / "initdb", "-D", data, f"--pwfile={password}", *options], **owner)
        if self.process.wait():
            raise ServerError(f"initdb failed:\n{self.output}")

    @staticmethod
    def _owner() -> dict[str, Any]:
        """Return the `Popen` options that switch to the user `postgres` if we are root, which PostgreSQL refuses."""
        if os.geteuid() != 0:
            return {}
        try:
            account = pwd.getpwnam("postgres")
        except KeyError:
            raise ServerError("PostgreSQL does not run as root, and there is no user called postgres.") from None
        return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


class Redis(_DataServer):
    """A Redis server that keeps nothing on disk, so a restart empties it."""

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
