"""Creates a small site with a row of every model, through the services and the API, and lists the paths to read."""

import json
import re
from typing import Any

import pyotp
from django.apps import apps
from django.conf import settings
from django.contrib.admin.models import CHANGE, LogEntry
from django.contrib.auth.models import Permission
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F
from django.test import Client

from fills.models import Listing
from formresponses.models import Form, FormVersion
from lifecycle.answers import Answer
from lifecycle.models import Collector, Invitation, Survey, SurveyResponse
from lifecycle.services import invitations, responses, surveys
from lifecycle.states import OnePer
from responsewall.models import Campaign
from survey_platform.access.roles import Role
from survey_platform.accounts.models import User
from survey_platform.accounts.services import keys, two_step
from survey_platform.builder.subjects import key_of
from survey_platform.contributions.demos import DemoAccounts, add_demos
from survey_platform.foundations.contributions import contributed
from survey_platform.outbox.events import Event
from survey_platform.outbox.services import subscriptions
from survey_platform.questionnaires.models import Draft
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.results.services import catch_up_everywhere
from tools.release.readings import UnreadableSample, sign_in
from tools.servers import ROOT
from visits.models import Interview, Visit
from visits.services import visits

_ADDRESS = "192.0.2.1"
_EVERY_TYPE = ROOT / "survey_platform/tests/every_type.json"


def create_sample() -> dict[str, Any]:
    """Create the sample data, and return the credentials of the accounts that will read it."""
    stage = DemoAccounts()
    root, student = stage.account("root", Role.SUPER_ADMIN), stage.account("student1")
    webhook = subscriptions.create_subscription(
        actor=root, name="Archive", url="https://receiver.invalid/", events=[event.name for event in contributed(Event)]
    )
    list(add_demos(settings.PUBLIC_URL))
    subscriptions.set_active(actor=root, subscription_id=webhook.pk, is_active=False)
    _add_survey_of_every_type(stage)
    visits.start_visit(actor=student, slug=Interview.objects.get().slug)
    _add_rows_through_http(root, stage.password)
    catch_up_everywhere()
    # Django's own tables, which the site itself leaves empty.
    student.user_permissions.add(Permission.objects.get(codename="view_logentry"))
    LogEntry.objects.log_actions(root.pk, [student], CHANGE)

    proof = {"password": stage.password, "code": "", "address": _ADDRESS}
    key = keys.create(user=root, name="Reports", is_read_only=True, expires_at=None, **proof)
    creator, secret = stage.account("creator"), pyotp.random_base32()
    two_step.switch_on(user=creator, secret=secret, new_code=pyotp.TOTP(secret).now(), **proof)
    return {
        "root": {"email": root.email, "password": stage.password},
        "root's key": {"key": key.secret},
        "creator": {"email": creator.email, "password": stage.password, "authenticator": secret},
        "student": {"email": student.email, "password": stage.password},
        "guest": {},
    }


def _add_survey_of_every_type(stage: DemoAccounts) -> None:
    """Add a survey with two versions, a draft of a third, invitations, and a limit of one response per account."""
    creator, document = stage.account("creator"), json.loads(_EVERY_TYPE.read_bytes())
    survey = surveys.create_survey(
        actor=creator, title="Your visit · 参观 🏛", definition=document, one_response_per=OnePer.ACCOUNT
    )
    surveys.publish_survey(actor=creator, survey_id=survey.pk)
    collector = surveys.create_collector(actor=creator, survey_id=survey.pk, name="Members")
    invitations.invite(actor=creator, collector_id=collector.pk, emails=["stays@example.org", "leaves@example.org"])
    invitations.unsubscribe(key=Invitation.objects.get(email="leaves@example.org").unsubscribe_key)

    for name, finish in [("student1", True), ("student2", True), ("student3", False)]:
        actor = stage.account(name)
        response = responses.start_response(actor=actor, survey_id=survey.pk, token=collector.token)
        store = responses.complete_response if finish else responses.save_answers
        store(actor=actor, response_id=response.secret_id, answers=_answers(response))
        document["pages"][0]["items"][0]["label"] += " Really."
        if name == "student1":
            surveys.update_survey(actor=creator, survey_id=survey.pk, definition=document)
    Draft.objects.create(pk=key_of(survey), source=json.dumps(document), editor=creator)


def _answers(response: SurveyResponse) -> list[Answer]:
    items = {item.name: item for item in parsed_version(response.version_id).definition.inputs}
    grid, order = items["grid"], items["order"]
    texts = {"name": "Zoë “Z”", "mail": "z@example.org", "day": "2026-02-28", "hour": "09:30"}
    given: list[tuple[str, str, Any]] = [
        *((name, "answer_text", text) for name, text in texts.items()),
        ("more", "answer_text", "=The same long words twice,\nwhich is flagged as a repeat."),
        *((name, "value_number", number) for name, number in [("party", 3), ("spent", 12.5), ("stars", 4)]),
        *((name, "option_id", items[name].options[0].id) for name in ["best", "used"]),
        ("again", "value_json", False),
        ("order", "value_json", [option.id for option in reversed(order.options)]),
        *(("grid", "value_json", {"row_id": row.id, "column_id": grid.options[2].id}) for row in grid.rows),
    ]
    return [{"question_id": items[name].id, key: value} for name, key, value in given]


def _add_rows_through_http(root: User, password: str) -> None:
    """Add a session, a sign-in, a failed one, an import with an idempotency key, and an export not yet fetched."""
    pages = Client()
    pages.force_login(root)
    pages.post("/admin/audit/event/export/", {"form": "csv"})
    Client().post("/api/auth/login", {"email": "nobody@example.org", "password": password}, "application/json")
    client = sign_in({"email": root.email, "password": password})
    table = {"formVersionId": FormVersion.objects.get().pk, "file": SimpleUploadedFile("a.csv", b"branch\nHarbour\n")}
    client.post("/escuta-cidada-api/form-response/import", table, headers={"Idempotency-Key": "the sample's import"})


def require_every_model() -> None:
    models = apps.get_models(include_auto_created=True)
    if empty := sorted(model._meta.label for model in models if not model._base_manager.exists()):
        raise UnreadableSample(f"The sample has no row of {', '.join(empty)}. Add one in tools/release/sample.py.")


def paths_by_route(schema: dict[str, Any]) -> dict[str, list[str]]:
    """Return, for each GET route, a path for each row that it can name."""
    forms = Form.objects.values("id", "slug", "project__slug")
    rows: dict[str, Any] = {
        "/api/campaigns/": Campaign.objects.values("slug"),
        "/api/modules/collectors/": Collector.objects.values("token", collector_id=F("pk")),
        "/api/modules/responses/": SurveyResponse.objects.values(response_id=F("secret_id")),
        "/api/modules/surveys/": Survey.objects.values(survey_id=F("pk")),
        "/api/v1/interviews/": Interview.objects.values("slug"),
        "/api/v1/surveys/": Listing.objects.values(listing_id=F("pk")),
        "/api/v1/visits/": Visit.objects.values(visit_id=F("pk")),
        "/escuta-cidada-api/public/": [{**form, "project": form["project__slug"]} for form in forms],
    }
    version = FormVersion.objects.get()
    queries = {
        r"/export$": "as=jsonl",
        r"/visits/export$": f"interview={Interview.objects.get().slug}",
        r"/form-response/": f"formVersionId={version.pk}",
        r"/metrics/(distribution|number-stats)": "fieldName=wait",
    }
    found = {}
    for route in sorted(route for route, operations in schema["paths"].items() if "get" in operations):
        named = [row for start, candidates in rows.items() if route.startswith(start) for row in candidates]
        query = "&".join(query for pattern, query in queries.items() if re.search(pattern, route))
        names = set(re.findall(r"\{(\w+)\}", route))
        filled = {route.format_map(row) for row in named or [{}] if names <= row.keys()}
        found[route] = [f"{path}?{query}".removesuffix("?") for path in sorted(filled)]
    return found
