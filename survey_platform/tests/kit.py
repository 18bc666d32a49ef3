"""What every package's tests share."""

import json
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from io import StringIO

from django.core.management import call_command
from django.db import connection, connections
from django.test import Client
from django.test.utils import CaptureQueriesContext

from tools import markup

PASSWORD = "quiet-river-stones"


class Api:
    """A client app. A body is sent as JSON, unless it is already bytes."""

    def __init__(self, token=None, user=None):
        self.token = token
        self.user = user

    def send(self, method, path, body=None, *, headers=None, address="127.0.0.1", content_type="application/json"):
        content = b"" if body is None else body if isinstance(body, bytes) else json.dumps(body).encode()
        headers = {**({"Authorization": f"Bearer {self.token}"} if self.token else {}), **(headers or {})}
        client = Client(raise_request_exception=False, REMOTE_ADDR=address)
        return client.generic(method, path, content, content_type, headers=headers)

    def get(self, path, **options):
        return self.send("GET", path, **options)

    def post(self, path, body=None, **options):
        return self.send("POST", path, body, **options)

    def put(self, path, body=None, **options):
        return self.send("PUT", path, body, **options)

    def patch(self, path, body=None, **options):
        return self.send("PATCH", path, body, **options)

    def delete(self, path, **options):
        return self.send("DELETE", path, **options)

    @property
    def pages(self):
        """The same user, signed in to the admin."""
        client = Client()
        client.force_login(self.user)
        return client


def body_of(response, status=200):
    content = response.getvalue()
    assert response.status_code == status, content[:2000]
    return json.loads(content)


def at_once(calls):
    """Run the calls together, each on a database connection of its own."""
    calls = list(calls)
    barrier = threading.Barrier(len(calls))

    def run(call):
        try:
            connection.ensure_connection()
            barrier.wait(30)
            return call()
        finally:
            connections.close_all()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def statuses(responses):
    return Counter(response.status_code for response in responses)


def statements(call):
    with CaptureQueriesContext(connection) as captured:
        response = call()
        response.getvalue()
    assert response.status_code < 400, response.status_code
    return [query["sql"] for query in captured]


def verify():
    """Runs `manage.py verify`, which raises on any difference."""
    call_command("verify", stdout=StringIO())


def everything_stored(*, but=()):
    """Every row of every table, as text to search."""
    with connection.cursor() as cursor:
        rows = []
        for table in connection.introspection.table_names(cursor):
            if table not in but:
                cursor.execute(f'SELECT * FROM "{table}"')
                rows += cursor.fetchall()
    return repr(rows)


def eventually(condition, seconds=60):
    """Wait for something that another process does. The bound only ends a test that has failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.1)
    return result


def cards_of(response):
    """A results page's cards by title, each as its notes and the rows of its table."""
    assert response.status_code == 200
    cards = {}
    for card in markup.select(response.text, "section.card"):
        notes = "".join(markup.texts(card, "p.quiet"))
        rows = [markup.texts(row, "th, td") for row in markup.select(card, "tbody tr")]
        cards.setdefault(markup.text_of(card, "h3"), (notes, rows))
    return cards
