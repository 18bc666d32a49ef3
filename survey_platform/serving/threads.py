"""granian ends a thread that has been idle. Django would leave its connection open until a full garbage collection.

It cannot be closed as its thread ends: SQLite then calls back into Python, which crashes Python 3.11.
"""

import threading
import weakref
from typing import Any


class _Pulse:
    """Lives as long as its thread. `threading` takes a thread that it did not start to be alive for ever."""


_own = threading.local()
_lock = threading.Lock()
_open: list[tuple[weakref.ref[_Pulse], Any]] = []


def close_abandoned_connections(connection: Any, **kwargs: object) -> None:
    """A receiver of `connection_created`, so a process keeps no more connections than it may have threads."""
    _own.pulse = _Pulse()
    with _lock:
        for pulse, abandoned in [each for each in _open if each[0]() is None]:
            _open.remove((pulse, abandoned))
            abandoned.close()
        _open.append((weakref.ref(_own.pulse), connection.connection))
