"""Finding and signalling a server's processes."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import suppress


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
