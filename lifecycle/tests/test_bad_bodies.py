import pytest

from lifecycle.tests.kit import API, OpenSurvey, definition, options
from survey_platform.tests.hostile import crashes
from survey_platform.tests.kit import PASSWORD


@pytest.mark.slow
def test_no_body_crashes_a_respondents_routes(creator, guest, settings):
    settings.ANONYMOUS_CREATIONS_PER_MINUTE = 10_000
    items = [
        {"id": 1, "name": "grid", "type": "matrix", "rows": options(1, "r"), "options": options(1, "c")},
        {"id": 2, "name": "order", "type": "ranking", "options": options(1, "a")},
        {"id": 3, "name": "size", "type": "number"},
        {"id": 4, "name": "day", "type": "date"},
        {"id": 5, "name": "pick", "type": "select_one", "options": options(1, "a")},
    ]
    answers = [
        {"question_id": 1, "value_json": {"row_id": 1, "column_id": 1}},
        {"question_id": 2, "value_json": [1]},
        {"question_id": 3, "value_number": 1},
        {"question_id": 4, "answer_text": "2026-01-01"},
        {"question_id": 5, "option_id": 1},
    ]
    survey = OpenSurvey(creator, definition(*items))
    start = {"surveyId": survey.id, "collectorToken": survey.collector["token"], "sessionId": "s"}
    saved = survey.start()

    assert crashes(lambda body: guest.post(f"{API}/responses/start", body), start) == []
    assert crashes(lambda body: guest.put(f"{saved.path}/save", body), {"answers": answers, "revision": None}) == []
    assert crashes(lambda body: guest.post(f"{survey.start().path}/complete", body), {"answers": answers}) == []


@pytest.mark.slow
def test_no_body_crashes_a_creators_routes(survey):
    choice = {"id": 1, "value": "a", "label": "A", "exclusive": True, "attributes": {"k": 1}}
    items = [
        {"id": 1, "name": "a", "type": "select_multiple", "options": [choice], "min": 1, "default": ["a"]},
        {"name": "b", "type": "text", "label": {"en": "B"}, "regex": "b", "max": 5, "required": True, "rows": []},
        {"name": "c", "type": "rating", "min": 1, "max": 5, "default": 1},
    ]
    page = {"name": "p", "items": items, "can_cancel": True, "other_options": {"title": "T", "items": []}}
    document = {"languages": ["en"], "pages": [page], "endings": [{"name": "e"}]}
    keys = {"title": "T", "identityMode": "mixed", "responseLimit": 1, "opensAt": None, "allowResume": True}
    collector = {"name": "N", "type": "api", "isActive": True, "responseLimit": 1}
    creator = survey.creator

    assert creator.post(f"{API}/surveys", {**keys, "definition": document}).status_code == 201
    assert (
        crashes(lambda body: creator.post(f"{API}/surveys", b'{"title": "T", "definition": %s}' % body), document) == []
    )
    assert crashes(lambda body: creator.patch(survey.path, body), keys) == []
    assert crashes(lambda body: creator.post(f"{survey.path}/collectors", body), collector) == []


@pytest.mark.slow
def test_no_body_crashes_the_account_routes(guest):
    body = {"email": "a@example.org", "password": PASSWORD, "name": "A", "refreshToken": "a.b.c"}
    for route in ["register", "login", "refresh", "logout"]:
        assert crashes(lambda each, route=route: guest.post(f"/api/auth/{route}", each), body) == []
