"""granian ends a thread that has been idle. Django would leave its connection open until a full garbage collection."""

import threading
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

_own = threading.local()


def close_with_thread(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    """A receiver of `connection_created`."""
    setattr(_own, connection.alias, _Closer(connection.connection))


class _Closer:
    def __init__(self, connection: Any) -> None:
        self.connection = connection

    def __del__(self) -> None:
        self.connection.close()
