"""The WSGI application as `serve` runs it."""

import signal

from survey_platform.serving.supervisor import end_with_parent

# Left behind by a `kill -9`, a web process would keep the port from the next start.
end_with_parent(signal.SIGKILL)

from survey_platform.wsgi import application  # noqa: E402

__all__ = ["application"]
