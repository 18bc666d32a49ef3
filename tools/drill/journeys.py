"""The requests that a client of each contract makes on the demo's data, and the queries that find its writes."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tools.drill.client import Client, WriteKind, new_marker
from tools.servers import Site

WALL = "/api/campaigns/safe-streets-to-school/responses"

_RESPONSES = "SELECT session_id FROM lifecycle_surveyresponse"
_HOLDS_MARK = "AS TEXT) LIKE '%' || session_id || '%'"
_STARTED = WriteKind("started response", _RESPONSES, is_keyed=True)
_SAVED = WriteKind("saved draft", f"{_RESPONSES} WHERE CAST(answers {_HOLDS_MARK}")
_COMPLETED = WriteKind("completion", f"""{_RESPONSES} WHERE status = 'completed' AND CAST("values" {_HOLDS_MARK}""")

_REPLIES = "SELECT text FROM responsewall_reply AS reply"
_REPLY = WriteKind("reply", _REPLIES, is_keyed=True)
_APPROVAL = WriteKind("reply's approval", f"{_REPLIES} WHERE status = 'APPROVED'")
_VOTE = WriteKind("vote", f"{_REPLIES} JOIN responsewall_vote ON reply_id = reply.id")

_LISTINGS = "SELECT title FROM fills_listing AS listing"
_FILLS = f"{_LISTINGS} JOIN fills_fill AS fill ON listing_id = listing.id"
_LISTING = WriteKind("listing", _LISTINGS)
_FILL = WriteKind("fill", _FILLS, is_keyed=True)
_REVIEW = WriteKind("review", f"{_FILLS} WHERE fill.status = 'approved' AND points_awarded = 1")

_FORM_RESPONSE = WriteKind(
    "form response", "SELECT value FROM formresponses_formresponsefield WHERE field_name = 'comment'", is_keyed=True
)

_VISITS = "SELECT id FROM visits_visit"
_VISIT = WriteKind("visit", _VISITS, is_keyed=True)
_HOLDS_BICYCLE = """CAST(COALESCE("values", progress) AS TEXT) LIKE '%bicycle%'"""
_STEP = WriteKind("step", f"{_VISITS} WHERE {_HOLDS_BICYCLE}", is_keyed=True)
_LAST_STEP = WriteKind("last step", f"{_VISITS} WHERE status = 'completed'", is_keyed=True)

# The server chooses the marker of these writes, so a duplicate would be a row that no client knows.
MARKED_BY_SERVER = [_VISIT]


class Demo:
    def __init__(self, site: Site) -> None:
        self.collector = site.printed(r"/s/(\S+)")
        self.creator, self.filler, self.moderator = map(site.token, ["creator", "filler", "moderator"])


def answer_a_survey(client: Client, demo: Demo) -> None:
    marker = new_marker()
    client.read(f"/api/modules/collectors/token/{demo.collector}")
    start = {"surveyId": 1, "collectorToken": demo.collector, "sessionId": marker}
    started = client.write(_STARTED, marker, "POST /api/modules/responses/start", start)
    path = f"/api/modules/responses/{started['data']['responseId']}"
    answers = [{"question_id": 1, "option_id": 12}, {"question_id": 5, "answer_text": marker}]
    client.write(_SAVED, marker, f"PUT {path}/save", {"answers": answers})
    client.write(_COMPLETED, marker, f"POST {path}/complete", {})


def reply_with(text: str) -> dict[str, Any]:
    return {"representativeName": "A", "representativeLevel": "FEDERAL", "responseType": "OTHER", "responseText": text}


def share_a_reply(client: Client, demo: Demo) -> None:
    marker = new_marker()
    address = f"{marker}@drill.example"
    body = reply_with(marker) | {"representativeEmail": address, "sendVerification": True}
    reply = client.write(_REPLY, marker, f"POST {WALL}", body)
    client.record.expected_mail.append(address)
    path = f"/api/responses/{reply['id']}"
    client.write(_APPROVAL, marker, f"PATCH {path}/status", {"status": "APPROVED"}, demo.moderator)
    client.write(_VOTE, marker, f"POST {path}/upvote", {})
    client.read(WALL)


def fill_a_listing(client: Client, demo: Demo) -> None:
    marker = new_marker()
    body = {"title": marker, "link": "https://forms.example/drill", "reward_points": 1}
    listing = client.write(_LISTING, marker, "POST /api/v1/surveys", body, demo.creator)
    fill = client.write(_FILL, marker, f"POST /api/v1/surveys/{listing['id']}/fills", {}, demo.filler)
    client.write(_REVIEW, marker, f"POST /api/v1/fills/{fill['id']}/review", {"status": "approved"}, demo.creator)
    client.read("/api/v1/points/logs", demo.filler)


def answer_a_form(client: Client, demo: Demo) -> None:
    marker, path = new_marker(), "/escuta-cidada-api/public/projetos/town-libraries/forms/slug/your-visit"
    client.read(path)
    client.write(_FORM_RESPONSE, marker, f"POST {path}/responses", {"fields": {"branch": "Harbour", "comment": marker}})


def take_an_interview(client: Client, demo: Demo) -> None:
    visit = client.write(_VISIT, lambda visit: visit["id"], "POST /api/v1/visits", {"interview": "repair-cafe"})
    path, token = f"/api/v1/visits/{visit['id']}/interaction", visit["guest_token"]
    client.read(path, token)
    for kind, responses in [(_STEP, {"first_name": "A", "thing": "bicycle"}), (_LAST_STEP, {"parts:gears": True})]:
        client.write(kind, visit["id"], f"POST {path}", {"action_name": "continue", "responses": responses}, token)


@dataclass(frozen=True)
class Contract:
    journey: Callable[[Client, Demo], None]
    # The error body while the database is down. `str` stands for any text.
    unavailable: dict[str, Any]


_ERROR = {"code": "SERVICE_UNAVAILABLE", "message": str}
CONTRACTS = {
    "surveys": Contract(answer_a_survey, {"ok": False, **_ERROR}),
    "wall": Contract(share_a_reply, {"error": _ERROR}),
    "fills": Contract(fill_a_listing, {"error": str}),
    "forms": Contract(answer_a_form, {"message": str, "error": _ERROR}),
    "visits": Contract(take_an_interview, {"errors": [{"reason": "service_unavailable", "message": str}]}),
}
