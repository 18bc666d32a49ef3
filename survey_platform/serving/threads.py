"""Closes the database connections of idle threads that granian has ended.

Django would leave them open until a full garbage collection. A connection cannot be closed while its thread is ending:
SQLite then calls back into Python, which crashes Python 3.11.
"""

import threading
import weakref
from typing import Any


class _ThreadMarker:
    """An object that is freed when its thread ends. `threading` cannot detect the end of granian's threads."""


_thread_local = threading.local()
_lock = threading.Lock()
_connections: list[tuple[weakref.ref[_ThreadMarker], Any]] = []


def close_abandoned_connections(connection: Any, **kwargs: object) -> None:
    """Close dead threads' connections on `connection_created`, so there are never more connections than threads."""
    _thread_local.marker = _ThreadMarker()
    with _lock:
        for marker, abandoned in [entry for entry in _connections if entry[0]() is None]:
            _connections.remove((marker, abandoned))
            abandoned.close()
        _connections.append((weakref.ref(_thread_local.marker), connection.connection))
