"""The WSGI application as `serve` runs it."""

import signal

from django.db.backends.signals import connection_created

from survey_platform.serving.supervisor import end_with_parent
from survey_platform.serving.threads import close_abandoned_connections

# A web process that outlived a `kill -9` of its parent would block the port for the next start.
end_with_parent(signal.SIGKILL)
connection_created.connect(close_abandoned_connections)

from survey_platform.wsgi import application  # noqa: E402

__all__ = ["application"]
