from datetime import UTC, datetime
from unittest.mock import ANY

import pytest

from lifecycle.tests.kit import API, COLOUR, RED, REMARK, OpenSurvey, data_of, definition, refusal_of
from survey_platform.questionnaires.models import Version
from survey_platform.tests.kit import body_of, statements


def test_a_new_survey_is_a_draft_with_the_defaults(creator):
    body = {"title": "T", "definition": definition(REMARK), "description": None, "opensAt": "", "status": "published"}

    assert data_of(creator.post(f"{API}/surveys", body), 201) == {
        "id": ANY,
        "title": "T",
        "description": "",
        "status": "draft",
        "version": 1,
        "definition": definition(REMARK),
        "identityMode": "mixed",
        "responseLimit": None,
        "opensAt": None,
        "closesAt": None,
        "abandonAfterMinutes": 1440,
        "allowResume": True,
        **dict.fromkeys(["oneResponsePer", "accentColor", "closingText", "redirectUrl"]),
        "createdAt": ANY,
    }


def test_a_patch_leaves_what_is_absent_and_clears_what_is_null(creator):
    survey = OpenSurvey(
        creator, description="D", responseLimit=5, closesAt="2999-01-01T02:00:00+02:00", allowResume=False
    )
    changed = data_of(creator.patch(survey.path, {"responseLimit": None, "description": " "}))

    assert (changed["responseLimit"], changed["description"]) == (None, "")
    assert (changed["closesAt"], changed["allowResume"], changed["version"]) == ("2999-01-01T00:00:00Z", False, 1)


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"title": None}, "title"),
        ({"title": 5}, "title"),
        ({"responseLimit": 0}, "responseLimit"),
        ({"responseLimit": 2**31}, "responseLimit"),
        ({"allowResume": "yes"}, "allowResume"),
        ({"identityMode": "secret"}, "identityMode"),
        ({"opensAt": "0001-01-01T00:00:00+05:00"}, "opensAt"),
        ({"opensAt": "2030-01-02T00:00:00Z", "closesAt": "2030-01-01T00:00:00Z"}, "closesAt"),
    ],
)
def test_a_bad_setting_is_refused_by_name(survey, change, field):
    assert [error["field"] for error in body_of(survey.creator.patch(survey.path, change), 400)["errors"]] == [field]


def test_only_its_creator_or_an_admin_reaches_a_survey(survey, user, account, admin):
    body = {"name": "N", "title": "T"}
    calls = [
        *((method, survey.path) for method in ["GET", "PATCH", "DELETE"]),
        *(("POST", f"{survey.path}/{verb}") for verb in ["publish", "close", "collectors"]),
        *(("GET", f"{survey.path}/{noun}") for noun in ["collectors", "responses"]),
        ("PATCH", f"{API}/collectors/{survey.collector['id']}"),
    ]
    other = account("CREATOR")

    for caller in (user, other):
        assert {refusal_of(caller.send(method, path, body)) for method, path in calls} == {(403, "ACCESS_DENIED")}
    assert refusal_of(user.post(f"{API}/surveys", {})) == (403, "ACCESS_DENIED")
    assert [len(data_of(each.get(f"{API}/surveys"))) for each in (other, survey.creator, admin)] == [0, 1, 1]
    assert data_of(admin.patch(survey.path, body))["title"] == "T"


def test_a_survey_can_be_deleted_only_until_it_has_a_response(creator, survey):
    unused = OpenSurvey(creator)
    survey.start()

    assert refusal_of(creator.delete(survey.path)) == (409, "SURVEY_HAS_RESPONSES")
    assert body_of(creator.delete(unused.path)) == {"ok": True, "message": "Survey deleted"}
    assert (creator.get(unused.path).status_code, Version.objects.count()) == (404, 1)


def test_the_identity_mode_is_fixed_by_a_response_but_not_by_a_refused_start(creator):
    survey = OpenSurvey(creator, identityMode="identified_only")
    assert survey.try_start().status_code == 400
    assert creator.patch(survey.path, {"identityMode": "anonymous_only"}).status_code == 200
    survey.start()

    assert refusal_of(creator.patch(survey.path, {"identityMode": "mixed"})) == (409, "IDENTITY_MODE_FIXED")
    assert creator.patch(survey.path, {"identityMode": "anonymous_only"}).status_code == 200


def test_a_new_version_is_live_at_once_and_a_started_response_keeps_its_own(survey):
    old = survey.start()
    newer = definition({**REMARK, "required": True})
    assert data_of(survey.creator.patch(survey.path, {"definition": newer}))["version"] == 2
    new = survey.start()

    assert (old.read()["definition"], new.read()["definition"]) == (definition(COLOUR, REMARK), newer)
    assert (old.complete([RED]).status_code, new.complete([RED]).status_code) == (200, 400)
    assert [row["version"] for row in survey.responses()] == [2, 1]


def test_a_draft_cannot_be_closed(creator):
    assert refusal_of(creator.post(f"{OpenSurvey(creator, publish=False).path}/close")) == (409, "SURVEY_NOT_PUBLISHED")


def test_a_collectors_token_and_count_cannot_be_set(survey):
    change = {"name": "Poster", "type": "api", "isActive": False, "responseLimit": 9, "token": "x", "responseCount": 5}

    assert data_of(survey.creator.patch(f"{API}/collectors/{survey.collector['id']}", change)) == {
        **survey.collector,
        **change,
        "token": survey.collector["token"],
        "responseCount": 0,
    }


def test_the_list_of_responses_shows_numbers_and_never_ids(survey):
    response = survey.start()
    response.complete([RED])
    listing = survey.creator.get(f"{survey.path}/responses")

    assert str(response.id) not in listing.text
    assert body_of(listing)["pagination"] == {"page": 1, "limit": 20, "total": 1, "totalPages": 1}
    [row] = data_of(listing)
    assert (row["status"], row["answers"], row["collectorId"]) == ("completed", [RED], survey.collector["id"])
    assert survey.creator.get(f"{API}/responses/{row['number']}").status_code == 404


def test_responses_are_paged_and_filtered(survey, settings, clock):
    settings.TIME_ZONE = "America/Los_Angeles"
    poster = survey.add_collector()
    for hour, collector in [(7, None), (15, poster), (23, None)]:
        clock.move_to(datetime(2051, 3, 1, hour, 44, 0, 5000, tzinfo=UTC))
        response = survey.start(collector=collector)
    response.complete()
    third, second, first = (row["number"] for row in survey.responses())

    def found(query):
        return [row["number"] for row in survey.responses(query)]

    assert found("?limit=2&page=2") == found("?end=2051-02-28") == [first]
    assert found("?start=2051-03-01&end=2051-03-01") == [third, second]
    assert found("?status=completed") == found("?start=2051-03-01T17:00:00+01:00") == [third]
    assert found(f"?collectorId={poster['id']}&status=") == [second]
    assert found(f"?end={survey.responses()[-1]['startedAt']}&start=0005-01-01T00:00:00%2B23:59") == [first]
    assert found(f"?page={10**30}") == []


@pytest.mark.parametrize(
    "query", ["page=0", "limit=101", "status=done", "collectorId=x", "end=2051-02-30", "end=9999-12-31"]
)
def test_a_bad_filter_is_refused_by_name(survey, query):
    errors = body_of(survey.creator.get(f"{survey.path}/responses?{query}"), 400)["errors"]
    assert [error["field"] for error in errors] == [query.partition("=")[0]]


def test_no_query_count_grows_with_the_rows(creator, survey, user):
    pages = creator.pages
    paths = [f"{API}/surveys", *(f"{survey.path}/{end}" for end in ["collectors", "responses", "responses/stats"])]
    lists = [
        "lifecycle/survey/",
        f"lifecycle/survey/{survey.id}/change/",
        "lifecycle/collector/",
        "lifecycle/surveyresponse/",
        "audit/event/",
    ]

    def grow_and_count():
        OpenSurvey(creator)
        creator.patch(survey.path, {"definition": definition(COLOUR)})
        survey.start(user, survey.add_collector()).complete([RED])
        api = [len(statements(lambda path=path: creator.get(path))) for path in paths]
        return api + [len(statements(lambda path=path: pages.get(f"/admin/{path}"))) for path in lists]

    _, few, _, many = (grow_and_count() for _ in range(4))
    assert few == many


def test_completing_takes_as_many_statements_for_forty_answers_as_for_one(creator):
    def count(size):
        survey = OpenSurvey(
            creator, definition(*({"id": n, "name": f"q{n}", "type": "text"} for n in range(1, size + 1)))
        )
        response = survey.start()
        return len(
            statements(lambda: response.complete([{"question_id": n + 1, "answer_text": "a"} for n in range(size)]))
        )

    assert count(1) == count(40)
