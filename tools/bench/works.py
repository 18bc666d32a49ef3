"""Each kind of request that is measured: the rows behind it, what is sent, and how to see that it was stored."""

import json
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction
from django.db.models import Count, F, Sum

from fills.models import Fill, Listing, Movement, Wallet
from fills.services import fills, listings, points
from fills.states import FillStatus, Kind
from formresponses.models import FormResponseField
from formresponses.services import forms
from formresponses.services.responses import submit_response
from lifecycle.models import Collector, SurveyResponse
from lifecycle.services.responses import start_response
from lifecycle.states import ResponseStatus
from responsewall.models import Reply, Vote
from responsewall.services import campaigns, replies, votes
from responsewall.states import CampaignStatus, Level, Medium, ReplyStatus
from survey_platform.accounts import tokens
from survey_platform.accounts.models import User
from survey_platform.audit.models import Event
from survey_platform.questionnaires.place import Action, Move
from tools import seeding
from tools.seeding import copy
from visits.models import Visit
from visits.services import interviews, visits

RESPONSES = "/api/modules/responses"
# How many different requests are sent round and round, where one can be repeated.
VARIETY = 200
_SCATTERED = "MD5(id || n)"


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: bytes = b""
    headers: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, method: str, path: str, body: Any = None, token: str = "") -> "Request":
        headers = {"Content-Type": "application/json"} | ({"Authorization": f"Bearer {token}"} if token else {})
        return cls(method, path, b"" if body is None else json.dumps(body).encode(), headers)

    def __bytes__(self) -> bytes:
        headers = {"Host": "127.0.0.1", "Content-Length": len(self.body), **self.headers}
        lines = [f"{self.method} {self.path} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items())]
        return "\r\n".join([*lines, "", ""]).encode() + self.body


class Work:
    name: str
    # A text that only a good answer holds.
    marker: str
    # Whether a request succeeds only once.
    is_once = False
    # For pairs of requests: a pattern, the same in Lua and Python, for what the second takes from the first's answer.
    follows = ""
    # The share of the floor's rate that it should reach.
    target: float | None = 0.12

    def requests(self, count: int) -> list[Request]:
        """`count` of them if each works only once, and otherwise any number."""
        raise NotImplementedError

    def stored(self) -> int | None:
        """A number that each good answer raises by one, or `None` for a read."""
        return None


def _new_users(count: int) -> dict[User, str]:
    """With their tokens. They have no password, since hashing one is slow by design."""
    users = User.objects.bulk_create(User(email=seeding.new_email()) for _ in range(count))
    with transaction.atomic():
        return {user: tokens.issue(user).access for user in users}


class Floor(Work):
    name, marker, target = "The floor", '"ok":true', None

    def requests(self, count: int) -> list[Request]:
        return [Request("GET", "/api/floor")]


class Submission(Work):
    """All through one collector, whose count is the busiest row that there is."""

    name, marker, target = "A submission of 20 answers: start, then complete", '"status":"completed"', None
    follows = '"responseId":([0-9]+)'

    def __init__(self, collector: Collector) -> None:
        self.collector = collector

    def requests(self, count: int) -> list[Request]:
        start = {"surveyId": self.collector.survey_id, "collectorToken": self.collector.token}
        return [
            request
            for _ in range(count)
            for request in (
                Request.of("POST", f"{RESPONSES}/start", start),
                Request.of("POST", RESPONSES + "/{}/complete", {"answers": seeding.made_up_answers(self.collector)}),
            )
        ]

    def stored(self) -> int:
        return self.collector.responses.filter(status=ResponseStatus.COMPLETED).count()


class Autosave(Work):
    name, marker, target = "An autosave of 20 answers", '"revision"', 0.30

    def __init__(self, collector: Collector) -> None:
        self.collector = collector
        with transaction.atomic():
            self.drafts = [
                start_response(actor=None, survey_id=collector.survey_id, token=collector.token).secret_id
                for _ in range(VARIETY)
            ]

    def requests(self, count: int) -> list[Request]:
        return [
            Request.of("PUT", f"{RESPONSES}/{draft}/save", {"answers": seeding.made_up_answers(self.collector)})
            for draft in self.drafts
        ]

    def stored(self) -> int:
        return int(SurveyResponse.objects.filter(secret_id__in=self.drafts).aggregate(saves=Sum("revision"))["saves"])


class WallPage(Work):
    name, marker, target = "A wall page of 20 replies", '"upvoteCount"', 0.25

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        """One campaign, whose replies have a vote each."""
        self.campaign = campaign = campaigns.create_campaign(actor=owner, title="Wall", status=CampaignStatus.ACTIVE)
        for level in Level.values:
            reply = replies.submit_reply(
                actor=None,
                slug=campaign.slug,
                address="192.0.2.1",
                representative_name="Councillor for Riverside",
                level=level,
                medium=Medium.EMAIL,
                text="I share your concern, and will raise it at the next meeting. " * 4,
                submitter_name="A parent",
            )
            replies.moderate_reply(actor=owner, reply_id=reply.pk, status=ReplyStatus.APPROVED)
            votes.add_vote(actor=None, reply_id=reply.pk, address="192.0.2.1")
        each = max(rows // len(Level), 1)
        copy(campaign.replies.all(), each - 1, id=_SCATTERED, text_digest=_SCATTERED)
        copy(Vote.objects.filter(reply__campaign=campaign), each - 1, reply_id="MD5(reply_id || n)")
        campaign.totals.update(replies=each, upvotes=each)

    def requests(self, count: int) -> list[Request]:
        return [Request("GET", f"/api/campaigns/{self.campaign.slug}/responses")]


class Upvote(Work):
    name, marker, is_once = "An upvote", '"success":true', True

    def __init__(self, wall: WallPage) -> None:
        self.replies = Reply.objects.filter(campaign=wall.campaign).order_by("pk").values_list("pk", flat=True)

    def requests(self, count: int) -> list[Request]:
        keys = list(self.replies[:count])
        voters = _new_users(-(-count // len(keys))).values()
        return [Request.of("POST", f"/api/responses/{key}/upvote", token=token) for token in voters for key in keys]

    def stored(self) -> int:
        return Vote.objects.exclude(user=None).count()


class Market:
    """Publishers, fillers, and fills that wait for review with their rewards held."""

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        self.publishers, self.fillers, self.copies = _new_users(20), _new_users(min(rows, VARIETY)), 0
        for publisher in self.publishers:
            points.adjust_points(actor=owner, user_id=publisher.pk, amount=10**9, reason="For measuring")
        self.listing = listings.publish_listing(
            actor=next(iter(self.publishers)), title="Listed", link="https://example.org/survey", reward_points=1
        )
        for filler in self.fillers:
            fills.submit_fill(actor=filler, listing_id=self.listing.pk, duration_seconds=90)
        self.add_pending(rows - len(self.fillers))

    def add_listings(self, count: int) -> range:
        numbers = range(self.copies + 1, self.copies + count + 1)
        listing = Listing.objects.filter(pk=self.listing.pk)
        copy(listing, count, first=numbers.start, id="'s_' || n", publisher_id=self._spread("publisher_id"))
        self.copies += count
        return numbers

    @transaction.atomic
    def add_pending(self, count: int) -> None:
        numbers = self.add_listings(-(-count // len(self.fillers)))
        times, same = len(numbers), {"first": numbers.start, "listing_id": "'s_' || n"}
        holds, last = Movement.objects.filter(fill__listing=self.listing), Movement.objects.latest("pk").pk
        copy(self.listing.fills.all(), times, id=_SCATTERED, **same)  # type: ignore[arg-type]
        copy(holds, times, fill_id="MD5(fill_id || n)", payer_id=self._spread("payer_id"), **same)  # type: ignore[arg-type]
        new = Movement.objects.filter(pk__gt=last, kind=Kind.HOLD)
        for payer, held in new.values_list("payer").annotate(Count("pk")):
            Wallet.objects.filter(pk=payer).update(points=F("points") - held)

    def _spread(self, column: str) -> str:
        return f"{column} + n %% {len(self.publishers)}"


class Filling(Work):
    name, marker, is_once = "A fill", '"status":"pending"', True

    def __init__(self, market: Market) -> None:
        self.market = market

    def requests(self, count: int) -> list[Request]:
        numbers = self.market.add_listings(-(-count // len(self.market.fillers)))
        return [
            Request.of("POST", f"/api/v1/surveys/s_{number}/fills", {"duration_seconds": 120}, token)
            for token in self.market.fillers.values()
            for number in numbers
        ]

    def stored(self) -> int:
        return Fill.objects.count()


class Review(Work):
    name, marker, is_once = "A review", '"status":"approved"', True

    def __init__(self, market: Market) -> None:
        self.market = market

    def requests(self, count: int) -> list[Request]:
        pending = Fill.objects.filter(status=FillStatus.PENDING).exclude(listing=self.market.listing).order_by("pk")
        if lacking := count - pending[:count].count():
            self.market.add_pending(lacking)
        token_of = {user.pk: token for user, token in self.market.publishers.items()}
        return [
            Request.of("POST", f"/api/v1/fills/{key}/review", {"status": "approved"}, token_of[publisher])
            for key, publisher in pending.values_list("pk", "listing__publisher")[:count]
        ]

    def stored(self) -> int:
        return Fill.objects.filter(status=FillStatus.APPROVED).count()


class FormAnswering(Work):
    """The survey's questions, with a single choice for each multiple one, which a form does not have."""

    name, marker = "A form response of 20 answers", '"status":"COMPLETED"'
    _TYPES = {"select_one": "select", "select_multiple": "select", "integer": "number", "long_text": "textarea"}

    @transaction.atomic
    def __init__(self, owner: User, rows: int) -> None:
        """There are `rows` responses, and as many answers in all."""
        schema = [item | {"type": self._TYPES.get(item["type"], item["type"])} for item in seeding.ITEMS]
        self.project = forms.create_project(actor=owner, name="Project")
        self.form = forms.create_form(actor=owner, project_id=self.project.pk, name="Form", is_public=True)
        version = forms.create_version(actor=owner, form_id=self.form.pk, schema=schema)
        first = submit_response(version=version, address="192.0.2.1", user_agent="", answers=self._answers())
        copy(version.responses.all(), rows - 1, id="id + n", uncounted="0")
        copy(first.answers.all(), rows // len(schema) - 1, response_id="response_id + n")

    def requests(self, count: int) -> list[Request]:
        path = f"/escuta-cidada-api/public/projetos/{self.project.slug}/forms/slug/{self.form.slug}/responses"
        return [Request.of("POST", path, {"fields": self._answers()}) for _ in range(VARIETY)]

    def stored(self) -> int:
        return FormResponseField.objects.count() // len(seeding.ITEMS)

    @staticmethod
    def _answers() -> dict[str, Any]:
        values = seeding.made_up_values()
        return {name: value[0] if isinstance(value, list) else value for name, value in values.items()}


class VisitStep(Work):
    """Half way through an interview with three items on a page, one of which depends on the page before."""

    marker, is_once = '"state_name"', True

    @transaction.atomic
    def __init__(self, owner: User, rows: int, *, items: int) -> None:
        self.name, self.middle, self.copies = f"A visit step, among {items} items", items // 6, 0
        definition = {"pages": [self._page(number) for number in range(items // 3)]}
        slug = f"interview-{secrets.token_hex(4)}"
        interviews.create_interview(actor=owner, slug=slug, title="Asked", definition=definition, allow_guests=True)
        guests, _ = visits.start_visit(actor=None, slug=slug)
        copy(Visit.objects.filter(pk=guests.pk), rows - 1, id=_SCATTERED, guest_token_hash=_SCATTERED, uncounted="0")

        [(self.taker, self.token)] = _new_users(1).items()
        self.original, _ = visits.start_visit(actor=self.taker, slug=slug)
        for number in range(self.middle):
            move = Move(Action.CONTINUE, lambda screen, number=number: self._answers(number))  # type: ignore[misc]
            self.original = visits.act(taker=self.taker, visit_id=self.original.pk, move=move)

    def requests(self, count: int) -> list[Request]:
        original = Visit.objects.filter(pk=self.original.pk)
        waiting = self.taker.visits.filter(acted_at=self.original.acted_at).exclude(pk=self.original.pk)
        lacking = max(count - waiting.count(), 0)
        copy(original, lacking, first=self.copies, id=_SCATTERED, uncounted="0")
        self.copies += lacking
        body = {"action_name": "continue", "responses": self._answers(self.middle)}
        return [
            Request.of("POST", f"/api/v1/visits/{key}/interaction", body, self.token)
            for key in waiting.values_list("pk", flat=True)[:count]
        ]

    def stored(self) -> int:
        return self.taker.visits.filter(acted_at__gt=self.original.acted_at).count()

    @staticmethod
    def _page(number: int) -> dict[str, Any]:
        logic = {"relevant": f"${{way{number - 1}}} = 'north'"} if number else {}
        items: list[dict[str, Any]] = [
            {"name": f"way{number}", "type": "select_one", "options": [{"value": each} for each in seeding.OPTIONS]},
            {"name": f"count{number}", "type": "integer", "constraint": ". < 100"},
            {"name": f"why{number}", "type": "text", **logic},
        ]
        return {"name": f"page{number}", "items": [item | {"label": "A question", "required": True} for item in items]}

    @staticmethod
    def _answers(number: int) -> dict[str, Any]:
        return {f"way{number}": "north", f"count{number}": "7", f"why{number}": "It is nearer."}


class Works:
    """All five contracts, with `rows` rows in each table that grows."""

    def __init__(self, owner: User, rows: int) -> None:
        self.collector = seeding.open_survey(owner)
        seeding.add_history(self.collector, rows)
        market = Market(owner, rows)
        self.submission, self.wall = Submission(self.collector), WallPage(owner, rows)
        self.form, self.step = FormAnswering(owner, rows), VisitStep(owner, rows, items=60)
        self.all = [
            *(self.submission, Autosave(self.collector), self.wall, Filling(market), Review(market)),
            *(Upvote(self.wall), self.form, self.step),
        ]
        copy(Event.objects.filter(pk=Event.objects.latest("pk").pk), rows, subject_id="CAST(n AS TEXT)")
