"""Keeps child processes running until it is told to stop."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

_PR_SET_PDEATHSIG = 1
_GRACE_SECONDS = 15
_LONGEST_WAIT_SECONDS = 30


@dataclass
class Child:
    name: str
    command: Sequence[str]
    # The signal that the child gets if the supervisor is killed outright.
    orphan_signal: signal.Signals = signal.SIGTERM
    process: subprocess.Popen[bytes] | None = None
    started_at: float = 0
    wait: float = 0
    due_at: float = 0

    def start(self, environment: Mapping[str, str]) -> None:
        # A session of its own keeps Ctrl-C for the supervisor, and lets it end the child's children too.
        self.process = subprocess.Popen(  # noqa: S603
            self.command,
            env=environment,
            stdin=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=partial(end_with_parent, self.orphan_signal),
        )
        self.started_at = time.monotonic()

    def kill_process_group(self) -> None:
        """Kill whatever is left of this child, such as web workers that would keep the port open."""
        if self.process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            self.process = None

    def schedule_restart(self) -> None:
        """Set the time of the next start. The delay doubles while the child keeps dying soon after starting."""
        ran_well = time.monotonic() - self.started_at > _LONGEST_WAIT_SECONDS
        self.wait = 0.5 if ran_well else min(max(2 * self.wait, 0.5), _LONGEST_WAIT_SECONDS)
        self.due_at = time.monotonic() + self.wait


def end_with_parent(number: signal.Signals = signal.SIGTERM) -> None:
    """Have Linux send this process a signal when its parent ends, even by `kill -9`."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, number)


class Supervisor:
    def __init__(self, children: Sequence[Child], environment: Mapping[str, str], say: Callable[[str], None]):
        self.children = children
        self.environment = environment
        self.say = say
        self.stopping = False

    def run(self, *, is_ready: Callable[[], bool], on_ready: Callable[[], None]) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._ask_to_stop)
        announced = False
        try:
            while not self.stopping:
                for child in self.children:
                    self._keep_running(child)
                if not announced and is_ready():
                    on_ready()
                    announced = True
                time.sleep(0.1)
        finally:
            self._stop()

    def _ask_to_stop(self, *_: object) -> None:
        self.stopping = True

    def _keep_running(self, child: Child) -> None:
        if child.process is None:
            if time.monotonic() >= child.due_at:
                child.start(self.environment)
        elif (code := child.process.poll()) is not None:
            child.kill_process_group()
            child.schedule_restart()
            self.say(f"The {child.name} ended with code {code}; starting it again in {child.wait:g} s.")

    def _stop(self) -> None:
        running = [child.process for child in self.children if child.process]
        for process in running:
            process.terminate()
        deadline = time.monotonic() + _GRACE_SECONDS
        for process in running:
            with suppress(subprocess.TimeoutExpired):
                process.wait(max(deadline - time.monotonic(), 0))
        for child in self.children:
            child.kill_process_group()
