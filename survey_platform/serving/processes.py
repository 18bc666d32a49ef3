"""The commands of the web server, the worker and the scheduler, and the address that the site listens on."""

import errno
import http.client
import os
import shutil
import signal
import socket
import sys
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.core.management import CommandError

from survey_platform.serving.supervisor import Child


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @classmethod
    def claim(cls, host: str, port: int) -> "Address":
        """Check that the port is free, and return the address. granian would silently share a port in use."""
        try:
            family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
            with socket.create_server((str(address[0]), port), family=family) as probe:
                return cls(*probe.getsockname()[:2])
        except (OSError, OverflowError) as error:
            if getattr(error, "errno", None) == errno.EADDRINUSE:
                raise CommandError(
                    f"Port {port} on {host} is already in use. Stop what uses it, or choose another with --port."
                ) from None
            raise CommandError(f"Cannot listen on {host}, port {port}: {error}") from None

    @property
    def reachable_host(self) -> str:
        return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)  # noqa: S104

    @property
    def url(self) -> str:
        host = self.reachable_host
        return f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"

    def answers(self) -> bool:
        try:
            with closing(http.client.HTTPConnection(self.reachable_host, self.port, timeout=1)) as connection:
                connection.request("GET", "/healthz")
                return connection.getresponse().status == 200
        except (OSError, http.client.HTTPException):
            return False


_CELERY = [sys.executable, "-m", "celery", "--app", "survey_platform.celery", "--quiet"]


def web_server(address: Address) -> Child:
    options = [
        *("--interface", "wsgi", "--no-ws", "--host", address.host, "--port", str(address.port)),
        # Each thread holds a database connection, and granian's default is dozens of threads.
        *("--workers", str(settings.WEB_WORKERS), "--blocking-threads", str(settings.WEB_THREADS)),
        *("--respawn-failed-workers", "--workers-kill-timeout", "10", "--log-level", "error"),
    ]
    command = [sys.executable, "-m", "granian", *options, "survey_platform.serving.web:application"]
    # It is killed at once, because finishing its requests would block the port for the next start.
    return Child("web server", command, orphan_signal=signal.SIGKILL)


def worker() -> Child:
    options = ["--pool", "threads", "--concurrency", "4", "--without-mingle", "--without-gossip", "--without-heartbeat"]
    return Child("worker", [*_CELERY, "worker", *options])


def schedule() -> Child:
    return Child("schedule", [*_CELERY, "beat"])


def environment(address: Address | None) -> dict[str, str]:
    source = str(Path(__file__).parents[2])
    variables = {
        **os.environ,
        "PUBLIC_URL": settings.PUBLIC_URL,
        "PYTHONPATH": os.pathsep.join(filter(None, [source, os.environ.get("PYTHONPATH")])),
    }
    if address:
        # Each web process keeps its metrics in a file here, and any of them can add up all.
        metrics = settings.DATA_DIR / "metrics" / str(address.port)
        shutil.rmtree(metrics, ignore_errors=True)
        metrics.mkdir(parents=True)
        variables["PROMETHEUS_MULTIPROC_DIR"] = str(metrics)
    return variables
