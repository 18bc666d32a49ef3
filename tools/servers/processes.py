"""Finds and signals a server's processes."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import suppress


def children_of(pid: int) -> dict[int, str]:
    """Return the command line of each child process, by its id."""
    listing = subprocess.run(["ps", "-A", "-ww", "-o", "ppid=,pid=,args="], capture_output=True, text=True).stdout
    rows = [line.split(maxsplit=2) for line in listing.splitlines()]
    return {int(child): " ".join(command) for parent, child, *command in rows if int(parent) == pid}


def process_tree(pid: int) -> Iterator[int]:
    """Yield a process and its descendants. Children are listed only after the caller has handled their parent."""
    yield pid
    for child in children_of(pid):
        yield from process_tree(child)


def send_signal(number: signal.Signals, pid: int) -> None:
    with suppress(ProcessLookupError):
        os.kill(pid, number)
