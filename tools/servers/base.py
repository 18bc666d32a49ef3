"""The base class of the private servers, which can be started, stopped, frozen and killed."""

import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self, TypeVar

from survey_platform.serving.supervisor import end_with_parent
from tools.servers.processes import process_tree, send_signal

T = TypeVar("T")

HOST = "127.0.0.1"
# This timeout is reached only when something has failed, so it is long enough for a busy machine.
TIMEOUT_SECONDS = 180

_reservations: list[socket.socket] = []


class ServerError(Exception):
    """A server is not installed, or did not respond as expected."""


def free_port() -> int:
    """Return a free port. On Linux it stays reserved while this process lives, so a restarted server gets it back."""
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


def wait_for(condition: Callable[[], T | None], what: str, seconds: float = TIMEOUT_SECONDS) -> T:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise ServerError(f"Waited {seconds:g} s in vain for {what}.")
        time.sleep(0.1)
    return result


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
        """Start the process, without waiting until it is ready."""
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
        """What the server has printed since it was last started."""
        return self.log.read_bytes()[self._log_start :].decode(errors="replace")

    def stop(self) -> int:
        self.process.send_signal(self.stop_signal)
        try:
            return self.process.wait(60)
        except subprocess.TimeoutExpired:
            return self.kill()

    def kill(self) -> int:
        """Send SIGKILL to all of the server's processes, to imitate a power cut."""
        for pid in list(process_tree(self.process.pid)) if self.is_running else []:
            send_signal(signal.SIGKILL, pid)
        return self.process.wait()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Suspend the server during the block. It keeps its connections and accepts new ones, but answers nothing."""
        stopped = []
        try:
            for pid in process_tree(self.process.pid):
                stopped.append(pid)
                send_signal(signal.SIGSTOP, pid)
            yield
        finally:
            for pid in stopped:
                send_signal(signal.SIGCONT, pid)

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
