import errno
import io
import json
import logging
import re
import smtplib

import pytest
from celery.worker.request import Request
from django.db import DatabaseError, connection, transaction
from kombu import Connection

from survey_platform.accounts.models import User
from survey_platform.celery import app
from survey_platform.logs.formats import JSONFormatter, TextFormatter
from survey_platform.outbox.errors import Undelivered

ANSWER = "I voted for the other party"
SAVE = "/api/modules/responses/1234567890123456/save"
logger = logging.getLogger(__name__)


class Log:
    def __init__(self):
        self.streams = {TextFormatter: io.StringIO(), JSONFormatter: io.StringIO()}

    @property
    def text(self):
        return self.streams[TextFormatter].getvalue()

    @property
    def entries(self):
        return [json.loads(line) for line in self.streams[JSONFormatter].getvalue().splitlines()]

    def holds(self, words):
        return words in self.text or words in str(self.entries)


@pytest.fixture
def log():
    """What the site would write, in both formats."""
    log, handlers = Log(), []
    for formatter, stream in log.streams.items():
        handlers.append(logging.StreamHandler(stream))
        handlers[-1].setFormatter(formatter())
    for handler in handlers:
        logging.root.addHandler(handler)
    yield log
    for handler in handlers:
        logging.root.removeHandler(handler)


def fail_with_the_answer(*arguments):
    try:
        int(ANSWER)
    except ValueError as error:
        raise KeyError(ANSWER) from error


def test_a_crash_is_found_by_the_id_in_its_answer_and_quotes_nothing(guest, log):
    with connection.execute_wrapper(fail_with_the_answer):
        response = guest.put(f"{SAVE}?token=secret-word", {"answers": []})

    [entry] = log.entries
    assert response.status_code == 500
    assert entry["request_id"] == response["X-Request-ID"]
    assert entry["message"] == "PUT /api/modules/responses/<id:response_id>/save answered 500"
    assert re.search(r"(?s)int\(ANSWER\).*ValueError\n.*in fail_with_the_answer.*KeyError$", entry["exception"])
    assert f"ERROR {entry['request_id']} django.request: PUT" in log.text
    assert not any(map(log.holds, [ANSWER, "1234567890123456", "secret-word"]))


def test_debug_shows_what_an_exception_said(guest, log, settings):
    settings.DEBUG = True
    logger.error("It failed", exc_info=ValueError(ANSWER))

    assert log.holds(ANSWER)


def test_every_answer_has_an_id_of_its_own(guest, log):
    paths = ["/healthz", "/nowhere", "/api/nowhere", "/static/survey_platform/site.css", "/healthz"]
    ids = {guest.get(path, headers={"X-Request-ID": "0" * 16})["X-Request-ID"] for path in paths}
    logger.warning("Outside any request")

    assert len(ids - {"0" * 16}) == len(paths)
    assert [entry.get("request_id") for entry in log.entries] == [None]


def test_requests_can_be_logged_by_their_routes(guest, log, settings):
    settings.LOG_REQUESTS = True
    response = guest.get("/api/modules/collectors/token/shortsécret?email=x")
    guest.get("/s/shortsecret/mistyped/further")

    first, second = log.entries
    assert first["request_id"] == response["X-Request-ID"]
    assert (first["method"], first["status"], second["route"]) == ("GET", 404, "[unrouted]")
    assert first["route"].startswith("/api/modules/collectors/token/<")
    assert not log.holds("shorts")


def test_a_refused_form_is_logged_without_its_path_or_headers(db, client, log):
    client.handler.enforce_csrf_checks = True
    client.post("/admin/accounts/user/sécret/change/", headers={"Origin": "https://private.example"})

    assert log.entries[0]["logger"] == "django.security.csrf"
    assert not any(map(log.holds, ["cret", "private.example"]))


@pytest.mark.parametrize(
    ("statement", "clues"),
    [
        (
            "INSERT INTO auth_group (name) VALUES (%s), (%s)",
            ["auth_group.name", "23505 auth_group auth_group_name_key"],
        ),
        ("INSERT INTO auth_group (id, name) VALUES (%s, %s)", ["datatype mismatch", "22P02"]),
        ("SELECT json_extract('{}', %s) %s", ["SQLITE_ERROR", "42704"]),
    ],
)
def test_a_database_error_says_which_rule_and_not_which_value(db, log, statement, clues):
    with pytest.raises(DatabaseError) as caught, transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(statement, [ANSWER, ANSWER])
    logger.error("It failed: %s", caught.value, exc_info=caught.value)

    assert clues[connection.vendor == "postgresql"] in log.entries[0]["message"]
    assert not log.holds("voted")


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (FileNotFoundError(errno.ENOENT, "No such file", ANSWER), "FileNotFoundError: No such file"),
        (smtplib.SMTPDataError(550, ANSWER), "smtplib.SMTPDataError"),
        (ExceptionGroup(ANSWER, [ValueError(ANSWER)]), "ExceptionGroup"),
        (User.DoesNotExist(ANSWER), "survey_platform.accounts.models.User.DoesNotExist"),
        (Undelivered(f"The server answered 550 {ANSWER}", permanent=True), "Undelivered: The server answered 550"),
        (Undelivered(f"It cannot be sent: {ANSWER}", permanent=True), "Undelivered: It cannot be sent"),
    ],
)
def test_an_exception_is_named_and_not_quoted(log, error, words):
    logger.warning("Failed: %s", error)
    logger.warning("Failed: %(error)s", {"error": error})
    logger.warning(error)

    assert [entry["message"].endswith(words) for entry in log.entries] == [True] * 3
    assert not log.holds(ANSWER)


@pytest.mark.parametrize(
    ("text", "logged"),
    [
        ("id 1234567890123456, port 8000", "id [hidden], port 8000"),
        (f"token {'ab12' * 16}", "token [hidden]"),
        ("Bearer eyJhbGciOiJIUzI1NiIsInR5.eyJ0b2tlbl90eXBlIjoiYWNj", "Bearer [hidden].[hidden]"),
        ("<o'neil+x@exämple.org> a%40b.org", "<[hidden]> [hidden]"),
        ('to "two words"@example.org', "to [hidden]"),
        ("redis://:pass@127.0.0.1:6379/0", "redis://[hidden]@127.0.0.1:6379/0"),
        ("lifecycle.tasks.abandon_stale_responses", "lifecycle.tasks.abandon_stale_responses"),
        (
            f'Application callable raised an exception\n  File "a.py", line 1\n    f()\nKeyError: {ANSWER}',
            'Application callable raised an exception\n  File "a.py", line 1',
        ),
    ],
)
def test_what_a_library_writes_itself_is_sifted(log, text, logged):
    logger.warning(text)

    assert log.entries[0]["message"] == logged


def test_a_task_logs_under_the_id_of_the_request_that_woke_it(guest, log):
    task = app.task(fail_with_the_answer, shared=False)

    def wake(execute, *arguments):
        task.apply_async([ANSWER], connection=broker, queue="logs")
        return execute(*arguments)

    with Connection("memory://") as broker:
        with connection.execute_wrapper(wake):
            response = guest.put(SAVE, {"answers": []})
        Request(broker.default_channel.basic_get("logs", no_ack=True), app=app, task=task).execute()
    app.tasks.unregister(task.name)

    [entry] = log.entries
    assert entry["request_id"] == response["X-Request-ID"]
    assert "in fail_with_the_answer" in entry["exception"]
    assert not log.holds(ANSWER)
