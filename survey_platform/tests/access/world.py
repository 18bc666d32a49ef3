"""A site with one of everything, made through its own routes. Each private text in it holds `SECRET`."""

import json
import re
from contextlib import contextmanager

import pyotp
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db import transaction

from survey_platform.accounts.services import two_step
from survey_platform.outbox.tests.kit import delivered
from survey_platform.tables.tests.kit import upload
from survey_platform.tests.access.table import ROLES
from survey_platform.tests.kit import PASSWORD, Api

SECRET = "hush"
_REMARK = {"id": 1, "name": "remark", "type": "text", "label": "Remark?"}
_AGE = {"id": 2, "name": "age", "type": "integer", "label": "Age?"}
_WAY = {"id": 3, "name": "way", "type": "select_one", "label": "How?", "options": [{"value": "bus"}, {"value": 2}]}
_DEFINITION = {"pages": [{"name": "page", "items": [_REMARK, _AGE, _WAY]}]}
_SCHEMA = [{"name": "remark", "type": "text"}, {"name": "age", "type": "number"}]
_REPLY = {
    "representativeName": "Ash",
    "representativeLevel": "MUNICIPAL",
    "responseType": "EMAIL",
    "responseText": "Yes.",
}


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def _made(response):
    assert response.status_code < 300, response.content
    body = response.json()
    return body.get("data", body)


def _rows(model):
    return apps.get_model(model).objects.order_by("pk")


def _mailed(pattern):
    return re.search(pattern, delivered()[-1].get_body("plain").get_content())[0]


def _with_an_authenticator(user):
    secret = pyotp.random_base32()
    two_step.switch_on(user=user, secret=secret, new_code=pyotp.TOTP(secret).now(), password=PASSWORD, address="::1")
    return user


class World:
    def __init__(self, account, receiver):
        self.callers = {name: account(*roles) for name, roles in ROLES.items()} | {"guest": Api()}
        self.owner, self.taker, self.admin = (self.callers[name] for name in ["owner", "taker", "admin"])
        self.names = {
            "definition": json.dumps(_DEFINITION),
            "schema": json.dumps(_SCHEMA),
            "reply_body": json.dumps(_REPLY),
            "taker": self.taker.user.pk,
            "careful": _with_an_authenticator(account().user).pk,
        }
        for part in [self._accounts, self._surveys, self._wall, self._fills, self._forms, self._visits]:
            self.names |= part()
        self.names |= self._outbox(receiver) | self._files()

    def _accounts(self):
        credentials = {"email": "somebody@example.org", "password": PASSWORD}
        token = _made(Api().post("/api/auth/register", credentials))["refreshToken"]
        Api().post("/password/reset", b"email=somebody@example.org", content_type="application/x-www-form-urlencoded")
        key = _made(self.taker.post("/api/auth/keys", {"name": SECRET, "password": PASSWORD}))["apiKey"]
        return {
            **credentials,
            "refresh_token": token,
            "reset_link": _mailed(r"/password/reset/\S+"),
            "key": key["id"],
        }

    def _surveys(self):
        def survey(creator, title, *steps):
            made = _made(creator.post("/api/modules/surveys", {"title": title, "definition": _DEFINITION}))["id"]
            for step in steps:
                _made(creator.post(f"/api/modules/surveys/{made}/{step}"))
            return made, _made(creator.post(f"/api/modules/surveys/{made}/collectors", {"name": title}))

        def response(taker, *steps):
            body = {"surveyId": survey_id, "collectorToken": collector["token"]}
            made = _made(taker.post("/api/modules/responses/start", body))["responseId"]
            answers = {"answers": [{"question_id": 1, "answer_text": SECRET}, {"question_id": 2, "value_number": 30}]}
            _made(taker.put(f"/api/modules/responses/{made}/save", answers))
            for step in steps:
                _made(taker.post(f"/api/modules/responses/{made}/{step}"))
            return made

        def judged(verdict):
            row = _rows("lifecycle.surveyresponse").filter(secret_id=response(self.taker, "complete"))
            row.update(verdict=verdict)
            return row.get().pk

        survey_id, collector = survey(self.owner, SECRET, "publish")
        invitations = f"/api/modules/collectors/{collector['id']}/invitations"
        _made(self.owner.post(invitations, {"emails": [f"{SECRET}@example.org"]}))
        return {
            "survey": survey_id,
            "collector": collector["id"],
            "token": collector["token"],
            "draft": survey(self.owner, SECRET)[0],
            "closed": survey(self.owner, SECRET, "publish", "close")[0],
            "rivals_collector": survey(self.callers["rival"], "Another", "publish")[1]["id"],
            "invitation": _made(self.owner.get(invitations))[0]["id"],
            "unsubscribe_link": _mailed(r"/unsubscribe/\S+"),
            "response": response(self.taker),
            "guests_response": response(Api()),
            "abandoned": response(self.taker, "abandon"),
            "flagged": judged("flagged"),
            "excluded": judged("excluded"),
            "event": _rows("audit.event").filter(subject_type="lifecycle.survey", subject_id=survey_id)[0].pk,
        }

    def _wall(self):
        moderator = self.callers["influence"]
        campaign = _made(moderator.post("/api/campaigns", {"title": "Air", "status": "ACTIVE"}))
        draft = _made(moderator.post("/api/campaigns", {"title": "Plans", "description": SECRET}))
        replies = f"/api/campaigns/{campaign['slug']}/responses"
        approved = _made(Api().post(replies, _REPLY))["id"]
        _made(moderator.patch(f"/api/responses/{approved}/status", {"status": "APPROVED"}))
        asked = {"responseText": SECRET, "representativeEmail": "ash@example.org", "sendVerification": True}
        return {
            "campaign": campaign["id"],
            "slug": campaign["slug"],
            "draft_slug": draft["slug"],
            "approved_reply": approved,
            "reply": _made(Api().post(replies, _REPLY | asked))["id"],
            "verify_link": _mailed(r"/api/responses/[^/]+/verify/\w+"),
            "report_link": _mailed(r"/api/responses/[^/]+/report/\w+"),
        }

    def _fills(self):
        def listing():
            body = {"title": "Sleep", "link": "https://example.org/", "reward_points": 5}
            return _made(self.owner.post("/api/v1/surveys", body))["id"]

        def fill(listing_id):
            return _made(self.taker.post(f"/api/v1/surveys/{listing_id}/fills", {"duration_seconds": 60}))["id"]

        def rejected():
            made = fill(listing())
            _made(self.owner.post(f"/api/v1/fills/{made}/review", {"status": "rejected", "reason": SECRET}))
            return made

        _made(self.taker.post(f"/api/v1/fills/{rejected()}/appeal", {"reason": SECRET}))
        return {
            "listing": (filled := listing()),
            "open_listing": listing(),
            "fill": fill(filled),
            "rejected_fill": rejected(),
            "appeal": _rows("fills.appeal").get().pk,
            "movement": _rows("fills.movement").last().pk,
        }

    def _forms(self):
        def create(kind, **body):
            return _made(self.admin.post(f"/escuta-cidada-api/{kind}/create", body))

        project = create("projeto", name="Town")["id"]
        shared = {"projetoId": project, "initialVersion": {"schema": _SCHEMA}}
        form = create("form", name="Open", isPublic=True, **shared)
        private = create("form", name=SECRET, slug="private", **shared)
        version = form["versions"][0]["id"]
        answered = create(
            "form-response", formVersionId=version, projetoId=project, fields={"remark": SECRET, "age": 1.5}
        )
        return {
            "project": project,
            "spare_project": create("projeto", name=SECRET)["id"],
            "form": form["id"],
            "form_type": ContentType.objects.get_by_natural_key("formresponses", "form").pk,
            "private_form": private["id"],
            "version": version,
            "spare_version": private["versions"][0]["id"],
            "form_response": answered["id"],
        }

    def _visits(self):
        body = {"title": SECRET, "definition": _DEFINITION}
        _made(self.owner.post("/api/v1/interviews", {**body, "slug": "members"}))
        interview = _made(self.owner.post("/api/v1/interviews", {**body, "slug": "open", "allow_guests": True}))
        return {
            "interview": interview["id"],
            "visit": _made(self.taker.post("/api/v1/visits", {"interview": "open"}))["id"],
        }

    def _outbox(self, receiver):
        pages = self.owner.pages
        hook = {"name": SECRET, "url": f"{receiver.url}/{SECRET}", "events": "response.completed"}
        pages.post(pages.post("/admin/outbox/subscription/add/", hook).url.replace("change", "test"))
        _made(
            self.owner.post(
                f"/api/modules/collectors/{self.names['collector']}/invitations", {"emails": ["b@example.org"]}
            )
        )
        mail, delivery = _rows("outbox.mail").last(), _rows("outbox.delivery").get()
        for row in (mail, delivery):
            type(row).objects.filter(pk=row.pk).update(last_error="Refused")
        return {"webhook": delivery.subscription_id, "delivery": delivery.pk, "mail": mail.pk}

    def _files(self):
        pages = self.owner.pages
        jobs = {
            "export": pages.post("/admin/audit/event/export/", {"form": "csv"}),
            "upload": pages.post(
                f"/admin/lifecycle/collector/{self.names['collector']}/invite_from_file/",
                {"file": upload(f"{SECRET}2@example.org\n")},
            ),
        }
        return {name: job.url.split("/")[4] for name, job in jobs.items()}
