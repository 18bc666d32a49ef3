"""A survey of 20 mixed questions, and any number of made-up responses to it."""

import random
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from lifecycle import answers
from lifecycle.models import Collector, SurveyResponse
from lifecycle.services import surveys
from lifecycle.states import ResponseStatus
from survey_platform.accounts.roles import Role
from survey_platform.accounts.services import create_user
from survey_platform.questionnaires.selectors import parsed_version

_BATCH = 2000
_OPTIONS = ["north", "east", "south", "west"]
_TYPES = (
    ["select_one"] * 6
    + ["select_multiple"] * 3
    + ["integer"] * 3
    + ["number", "date"]
    + ["text"] * 4
    + ["long_text"] * 2
)
ITEMS: list[dict[str, Any]] = [
    {"id": place, "name": f"q{place}", "type": kind, "label": f"Question {place}", "required": True}
    | ({"options": [{"value": each} for each in _OPTIONS]} if kind.startswith("select") else {})
    for place, kind in enumerate(_TYPES, 1)
]

_chance = random.Random(0)  # noqa: S311


def made_up_values() -> dict[str, Any]:
    makers = {
        "select_one": lambda: _chance.choice(_OPTIONS),
        "select_multiple": lambda: sorted(_chance.sample(_OPTIONS, 2), key=_OPTIONS.index),
        "integer": lambda: _chance.randrange(100),
        "number": lambda: _chance.randrange(10_000) / 100,
        "date": lambda: f"2026-{_chance.randint(1, 12):02}-{_chance.randint(1, 28):02}",
        "text": lambda: f"Answer {_chance.randrange(1000)}",
        "long_text": lambda: f"A longer answer, which only person {_chance.getrandbits(64)} gave.",
    }
    return {item["name"]: makers[item["type"]]() for item in ITEMS}  # type: ignore[no-untyped-call]


def open_survey() -> Collector:
    creator = create_user(actor=None, email="measurer@example.org", password="only-for-measuring", roles=[Role.ADMIN])  # noqa: S106
    survey = surveys.create_survey(
        actor=creator, title="Measured", definition={"pages": [{"name": "all", "items": ITEMS}]}
    )
    surveys.publish_survey(actor=creator, survey_id=survey.pk)
    return surveys.create_collector(actor=creator, survey_id=survey.pk, name="Link")


def add_responses(collector: Collector, count: int) -> None:
    """Completed ones, over the last 90 days, written straight to the table."""
    survey, now = collector.survey, timezone.now()
    definition = parsed_version(survey.version_id).definition

    def response() -> SurveyResponse:
        values, ended = made_up_values(), now - timedelta(seconds=_chance.randrange(90 * 86400))
        return SurveyResponse(
            survey=survey,
            collector=collector,
            version_id=survey.version_id,
            language="en",
            status=ResponseStatus.COMPLETED,
            answers=answers.written(definition, values),
            values=values,
            started_at=ended - timedelta(seconds=_chance.lognormvariate(5.5, 0.5)),
            last_activity_at=ended,
            completed_at=ended,
        )

    for done in range(0, count, _BATCH):
        batch = [response() for _ in range(min(_BATCH, count - done))]
        with transaction.atomic():
            SurveyResponse.objects.bulk_create(batch)
            Collector.objects.filter(pk=collector.pk).update(response_count=F("response_count") + len(batch))
