"""schemathesis sends each route of the OpenAPI schema what it can think of, and holds every answer to the schema."""

import os
import random
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
import schemathesis
from django.core import signals
from django.db import close_old_connections
from hypothesis import Phase, given, settings
from hypothesis.internal.conjecture import providers
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.core.failures import FailureGroup
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from survey_platform.tests.access import table
from survey_platform.tests.access.world import undone
from survey_platform.tests.kit import body_of
from survey_platform.wsgi import application

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
# The most that one route is sent.
REQUESTS = int(os.environ.get("SCHEMA_REQUESTS", 40))


@pytest.fixture
def schema(guest, monkeypatch):
    # Hypothesis also draws on the constants of whatever modules are loaded, which depends on the tests that ran before.
    monkeypatch.setattr(providers, "_get_local_constants", providers.Constants)
    document = body_of(guest.get("/api/schema", headers={"Accept": "application/json"}))
    for name, component in document["components"]["schemas"].items():
        if not name.endswith("Request"):
            # Clients must expect new keys, so the schema allows them. But each that is given today must be in it.
            component.setdefault("additionalProperties", False)
    loaded = schemathesis.openapi.from_dict(document)
    # As Django's test client does, or each request would close the connection that holds the test's transaction.
    signals.request_started.disconnect(close_old_connections)
    signals.request_finished.disconnect(close_old_connections)
    yield loaded
    signals.request_started.connect(close_old_connections)
    signals.request_finished.connect(close_old_connections)


def _shape(path):
    return re.sub(r"<.*?>|\{.*?\}", "*", path).removeprefix("/")


def _good_case(operation, row):
    """The request of the route's row in the access table, which succeeds."""
    parts = {
        "path_parameters": dict(zip(re.findall(r"\{(.*?)\}", operation.path), row.match.kwargs.values(), strict=True)),
        "query": dict(parse_qsl(urlsplit(row.path).query)),
    }
    if row.body:
        parts |= {"body": row.body, "media_type": operation.body[0].media_type}
    return parts


def _generated(operation):
    """Its boundary values and wrong types, and then seeded random requests, valid and not."""
    cases = list(
        operation.schema.iter_coverage_cases(
            operation, generation_modes=list(GenerationMode), generation_config=operation.schema.config.generation
        )
    )

    @settings(max_examples=REQUESTS // 10, phases=[Phase.generate])
    @given(operation.as_strategy())
    def draw(case):
        cases.append(case)

    draw()
    return [case for case in cases if case.method.upper() == operation.method.upper()]


def _variants(good, case):
    """The good request with one part of a generated one, so that no other fault stops it on the way in."""
    for place in ("path_parameters", "query", "headers", "body"):
        values = getattr(case, place)
        if isinstance(values, dict) and (place != "body" or case.media_type == good.get("media_type")):
            for key, value in values.items():
                if key.lower() != "authorization":
                    yield good | {place: {**good.get(place, {}), key: value}}
        elif place == "body" and case.media_type:
            yield good | {"body": values, "media_type": case.media_type}


def _chosen(operation, good):
    variants = {repr(each): each for case in _generated(operation) for each in _variants(good, case)}
    names = sorted(variants)
    random.Random(operation.label).shuffle(names)
    return [variants[name] for name in names[:REQUESTS]]


@pytest.mark.slow
@pytest.mark.once
def test_no_request_crashes_a_route_or_gets_an_answer_outside_the_schema(world, schema):
    rows = {}
    for row in table.rows(world.names):
        if row.admitted:
            rows.setdefault((row.method, _shape(row.match.route)), row)
    failures = {}
    for operation in (result.ok() for result in schema.get_all_operations()):
        row = rows[operation.method.upper(), _shape(operation.path)]
        caller = next(name for name in ["owner", "taker", "admin", "super"] if name in row.admitted)
        headers = {"Authorization": f"Bearer {world.callers[caller].token}"}
        good = _good_case(operation, row)
        for parts in [good, *_chosen(operation, good)]:
            case = operation.Case(**parts)
            with undone():
                response = case.call(app=application, headers=headers)
            assert parts is not good or response.status_code < 300, (row, response.text)
            try:
                case.validate_response(response, checks=CHECKS)
            except FailureGroup as group:
                for failure in group.exceptions:
                    failures.setdefault(
                        f"{operation.label}: {failure.title}", f"{failure.message[:600]}\n{parts!r:.600}"
                    )

    assert not failures, "\n\n".join(f"{title}\n{details}" for title, details in failures.items())
