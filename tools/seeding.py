"""Creates a survey of 20 mixed questions, and any number of made-up responses to it.

A few rows are made as the site would make them, and the database copies those, so a million take seconds.
"""

import random
import secrets
from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import connection, transaction
from django.db.models import F, QuerySet
from django.utils import timezone

from lifecycle import answers
from lifecycle.models import Collector, Flag, SurveyResponse
from lifecycle.responses import SURVEY_RESPONSES
from lifecycle.services import surveys
from lifecycle.services.abandonment import count_abandoned
from lifecycle.states import ResponseStatus
from survey_platform.access.roles import Role
from survey_platform.accounts.models import User
from survey_platform.accounts.services import create_user
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.results.models import Entry, Tally
from survey_platform.results.services import catch_up

OPTIONS = ["north", "east", "south", "west"]
_ORIGINALS = 500
_TYPES = Counter(select_one=6, select_multiple=3, integer=3, number=1, date=1, text=4, long_text=2)
ITEMS: list[dict[str, Any]] = [
    {"id": number, "name": f"q{number}", "type": kind, "label": f"Question {number}", "required": True}
    | ({"options": [{"value": option} for option in OPTIONS]} if kind.startswith("select") else {})
    for number, kind in enumerate(_TYPES.elements(), 1)
]

_random = random.Random(0)  # noqa: S311
_MAKERS: dict[str, Callable[[], Any]] = {
    "select_one": lambda: _random.choice(OPTIONS),
    "select_multiple": lambda: sorted(_random.sample(OPTIONS, 2), key=OPTIONS.index),
    "integer": lambda: _random.randrange(100),
    "number": lambda: _random.randrange(10_000) / 100,
    "date": lambda: f"2026-{_random.randint(1, 12):02}-{_random.randint(1, 28):02}",
    "text": lambda: f"Answer {_random.randrange(1000)}",
    "long_text": lambda: f"A longer answer, which only person {_random.getrandbits(64)} gave.",
}


def made_up_values() -> dict[str, Any]:
    return {item["name"]: _MAKERS[item["type"]]() for item in ITEMS}


def made_up_answers(collector: Collector) -> list[answers.Answer]:
    return answers.answers_to_wire(parsed_version(collector.survey.version_id).definition, made_up_values())


def new_email() -> str:
    return f"{secrets.token_hex(8)}@example.org"


def new_superuser() -> User:
    return create_user(actor=None, email=new_email(), password=secrets.token_urlsafe(), roles=[Role.SUPER_ADMIN])


def open_survey(creator: User) -> Collector:
    definition = {"pages": [{"name": "all", "items": ITEMS}]}
    survey = surveys.create_survey(actor=creator, title="Measured", definition=definition)
    surveys.publish_survey(actor=creator, survey_id=survey.pk)
    return surveys.create_collector(actor=creator, survey_id=survey.pk, name="Link")


@transaction.atomic
def add_responses(collector: Collector, count: int) -> None:
    """Add responses from the last 90 days, one in ten of them abandoned. The results do not count them yet."""
    survey, now = collector.survey, timezone.now()
    definition = parsed_version(survey.version_id).definition

    def response(is_completed: bool) -> SurveyResponse:
        values, ended = made_up_values(), now - timedelta(seconds=_random.randrange(90 * 86400))
        return SurveyResponse(
            survey=survey,
            collector=collector,
            version_id=survey.version_id,
            language="en",
            status=ResponseStatus.COMPLETED if is_completed else ResponseStatus.ABANDONED,
            answers=answers.answers_to_wire(definition, values)[: None if is_completed else 6],
            values=values if is_completed else None,
            started_at=ended - timedelta(seconds=_random.lognormvariate(5.5, 0.5)),
            last_activity_at=ended,
            completed_at=ended if is_completed else None,
        )

    SurveyResponse.objects.bulk_create((response(index % 10 != 9) for index in range(count)), batch_size=500)
    _update_counters(collector, count)


def add_history(collector: Collector, count: int) -> None:
    """Add many responses to a survey that has none, with the counts that the site would have kept for them."""
    originals = min(count, _ORIGINALS)
    copies, responses = count // originals - 1, collector.responses.all()
    add_responses(collector, originals)
    catch_up(SURVEY_RESPONSES, [collector.survey_id])
    with transaction.atomic():
        shift = f"n * {originals}"
        copy_rows(responses, copies, number=f"number + {shift}", secret_id="secret_id + n")
        copy_rows(Flag.objects.filter(response__collector=collector), copies, response_id=f"response_id + {shift}")
        entries = Entry.objects.filter(book__kind=SURVEY_RESPONSES.label, book__subject_id=collector.survey_id)
        copy_rows(entries, copies, key=f"CAST(CAST(key AS BIGINT) + {shift} AS TEXT)")
        for tally in Tally.objects.filter(book__kind=SURVEY_RESPONSES.label, book__subject_id=collector.survey_id):
            tally.counts = {fact: times * (copies + 1) for fact, times in tally.counts.items()}
            tally.save()
        _update_counters(collector, originals, times=copies)


def _update_counters(collector: Collector, responses: int, times: int = 1) -> None:
    abandoned = responses // 10
    completed = (responses - abandoned) * times
    Collector.objects.filter(pk=collector.pk).update(response_count=F("response_count") + completed)
    count_abandoned(collector.pk, abandoned * times)


@transaction.atomic
def copy_rows(rows: QuerySet[Any], times: int, *, first: int = 1, **changes: str) -> None:
    """Copy each row, in one statement. A change is SQL over the row's columns and `n`, the copy's number."""
    if times < 1:
        return
    meta, quote = rows.model._meta, '"{}"'.format
    columns = [
        field.column
        for field in meta.concrete_fields
        if not field.generated and (field is not meta.auto_field or field.column in changes)
    ]
    parameters = [meta.pk.get_db_prep_value(key, connection) for key in rows.values_list("pk", flat=True)]
    keys = ", ".join(["%s"] * len(parameters))
    if not parameters:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            # Checking foreign keys would take longer than the copying.
            cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute(
            f"""INSERT INTO {meta.db_table} ({", ".join(map(quote, columns))})
            WITH RECURSIVE
                copies (n) AS (SELECT {first} UNION ALL SELECT n + 1 FROM copies WHERE n + 1 < {first + times}),
                originals AS MATERIALIZED (SELECT * FROM {meta.db_table} WHERE {quote(str(meta.pk.column))} IN ({keys}))
            SELECT {", ".join(changes.get(column, quote(column)) for column in columns)}
            FROM copies CROSS JOIN originals""",
            parameters,
        )
        if connection.vendor == "postgresql":
            if meta.auto_field:
                sequence = f"pg_get_serial_sequence('{meta.db_table}', '{meta.pk.column}')"
                cursor.execute(f"SELECT setval({sequence}, MAX({meta.pk.column})) FROM {meta.db_table}")
            cursor.execute("SET LOCAL session_replication_role = DEFAULT")
