"""Private servers on free loopback ports: PostgreSQL, Redis and the site itself.

    with Postgres() as postgres, Redis() as redis, Site(folder, ["--demo"], settings_for(postgres, redis)) as site:
        site.json("GET", "/healthz")

Each is ready inside its block, can be stopped and started again on the same port, and is gone afterwards.
On Linux it also ends with the thread that started it, however that ends.
"""

from tools.servers.base import HOST, PATIENCE, Server, ServerError, free_port, wait_for
from tools.servers.processes import children_of, family_of, send
from tools.servers.site import ROOT, Site, environment_for, manage
from tools.servers.stores import Postgres, Redis, settings_for

__all__ = [
    "HOST",
    "PATIENCE",
    "ROOT",
    "Postgres",
    "Redis",
    "Server",
    "ServerError",
    "Site",
    "children_of",
    "environment_for",
    "family_of",
    "free_port",
    "manage",
    "send",
    "settings_for",
    "wait_for",
]
