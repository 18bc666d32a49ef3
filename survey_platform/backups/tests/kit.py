"""Databases that start with no tables, as a restore needs them."""

import os
import secrets
from contextlib import ExitStack, contextmanager
from io import StringIO
from urllib.parse import urlsplit

import psycopg
import pytest
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.core.management import call_command
from django.db import connections
from django.db.utils import ConnectionHandler

from survey_platform.settings import environment

SERVER = os.environ.get("DATABASE_URL", "")
# The kind that the tests are running on.
KIND = "postgresql" if SERVER.startswith("postgres") else "sqlite"


class Database:
    def __init__(self, url):
        self.url = url

    def connect(self):
        return ConnectionHandler({"default": environment.database(self.url)})["default"]

    @contextmanager
    def in_use(self):
        """It is this thread's default database for a while."""
        usual, connections["default"] = connections["default"], self.connect()
        ContentType.objects.clear_cache()
        try:
            yield self
        finally:
            connections["default"].close()
            connections["default"] = usual
            ContentType.objects.clear_cache()


@contextmanager
def empty_database(folder, kind=KIND):
    name = f"test_empty_{secrets.token_hex(6)}"
    if kind == "sqlite":
        yield Database(f"sqlite:///{folder / name}")
        return
    if KIND != "postgresql":
        pytest.skip("needs PostgreSQL")
    with psycopg.connect(SERVER, autocommit=True) as server, ExitStack() as cleanup:
        server.execute(f"CREATE DATABASE {name}")
        cleanup.callback(server.execute, f"DROP DATABASE {name} WITH (FORCE)")
        yield Database(urlsplit(SERVER)._replace(path=f"/{name}").geturl())


def run(*arguments):
    output = StringIO()
    call_command(*map(str, arguments), stdout=output)
    return output.getvalue()


def every_row():
    """As today's models read them, which is not how a backup does."""
    return {
        model._meta.label: {row[model._meta.pk.attname]: row for row in model._base_manager.values()}
        for model in apps.get_models(include_auto_created=True)
    }
