"""The exports of the apps that have no more to them than their columns, filters and permissions."""

import pytest
from django.apps import apps

from survey_platform.accounts.models import User
from survey_platform.contributions.demos import add_demos
from survey_platform.tables.tests.kit import exported_in_the_admin, lines_of, sheets_of

EXPORTS = {
    "/api/v1/visits/export?interview=repair-cafe": (
        "/admin/visits/visit/",
        "status=in_progress",
        "status__exact=in_progress",
    ),
    "/api/v1/fills/export?": ("/admin/fills/fill/", "status=approved", "status__exact=approved"),
    "/api/v1/points/export?": ("/admin/fills/movement/", "kind=welcome", "kind__exact=welcome"),
    "/api/responses/export?": ("/admin/responsewall/reply/", "status=PENDING", "status__exact=PENDING"),
    "/api/audit/export?": ("/admin/audit/event/", "action=visits.interview", "q=visits.interview"),
}


def test_each_route_gives_what_its_admin_list_does_and_nothing_to_those_without_the_right(
    superuser, user, creator, guest
):
    list(add_demos("http://testserver"))
    for path, (list_path, query, list_query) in EXPORTS.items():
        rows = lines_of(superuser.get(f"{path}&as=jsonl&{query}"))
        assert 0 < len(rows) < len(sheets_of(superuser.get(path))["Data"]) - 1, path
        assert rows == exported_in_the_admin(
            superuser, list_path, f"?{list_query}", subject=apps.get_model("visits.Interview").objects.get().pk
        )
        assert guest.get(path).status_code == 401
        for client in (user, creator):
            answer = client.get(f"{path}&as=jsonl&{query}")
            assert answer.status_code == 403 or lines_of(answer) == [], path

    visit = lines_of(superuser.get("/api/v1/visits/export?interview=repair-cafe&as=jsonl"))[0]
    assert (visit["status"], visit["thing"], visit["parts.brakes"]) == ("completed", "bicycle", 1)
    filler = User.objects.get(email="filler@demo.example").pk
    entries = lines_of(superuser.get(f"/api/v1/points/export?as=jsonl&user_id={filler}"))
    assert {filler in (each["payer_id"], each["payee_id"]) for each in entries} == {True}


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/api/v1/visits/export", 422),
        ("/api/v1/visits/export?interview=none", 404),
        ("/escuta-cidada-api/form-response/export?formVersionId=x", 400),
    ],
)
def test_an_export_of_responses_needs_its_subject(admin, path, status):
    assert admin.get(path).status_code == status
