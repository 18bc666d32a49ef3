"""Private servers on free loopback ports: PostgreSQL, Redis and the site itself.

    with Postgres() as postgres, Redis() as redis, Site(folder, ["--demo"], settings_for(postgres, redis)) as site:
        site.json("GET", "/healthz")

A server is ready inside its `with` block, can be restarted on the same port, and is stopped when the block ends.
On Linux it also exits when the thread that started it ends, for whatever reason.
"""

from tools.servers.base import HOST, TIMEOUT_SECONDS, Server, ServerError, free_port, wait_for
from tools.servers.processes import children_of, process_tree, send_signal
from tools.servers.site import ROOT, Site, environment_for, manage
from tools.servers.stores import Postgres, Redis, settings_for

__all__ = [
    "HOST",
    "ROOT",
    "TIMEOUT_SECONDS",
    "Postgres",
    "Redis",
    "Server",
    "ServerError",
    "Site",
    "children_of",
    "environment_for",
    "free_port",
    "manage",
    "process_tree",
    "send_signal",
    "settings_for",
    "wait_for",
]
