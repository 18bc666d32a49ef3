"""A workload that takes one step of an interview."""

import secrets
from typing import Any

from django.db import transaction

from survey_platform.accounts.models import User
from survey_platform.responses.moves import Action, Move
from tools import seeding
from tools.bench.works.base import HASHED_ID, Request, Work, create_users
from tools.seeding import copy_rows
from visits.models import Visit
from visits.services import interviews, visits


class VisitStep(Work):
    """A step half way through an interview. Each page has three items, one of which depends on the page before."""

    marker, is_single_use = '"state_name"', True

    @transaction.atomic
    def __init__(self, owner: User, rows: int, *, items: int) -> None:
        self.name, self.middle, self.copies = f"A visit step, among {items} items", items // 6, 0
        definition = {"pages": [self._page(number) for number in range(items // 3)]}
        slug = f"interview-{secrets.token_hex(4)}"
        interviews.create_interview(actor=owner, slug=slug, title="Asked", definition=definition, allow_guests=True)
        guests, _ = visits.start_visit(actor=None, slug=slug)
        copy_rows(Visit.objects.filter(pk=guests.pk), rows - 1, id=HASHED_ID, guest_token_hash=HASHED_ID, uncounted="0")

        [(self.taker, self.token)] = create_users(1).items()
        self.original, _ = visits.start_visit(actor=self.taker, slug=slug)
        for number in range(self.middle):
            move = Move(Action.CONTINUE, lambda screen, number=number: self._answers(number))  # type: ignore[misc]
            self.original = visits.act(taker=self.taker, visit_id=self.original.pk, move=move)

    def requests(self, count: int) -> list[Request]:
        original = Visit.objects.filter(pk=self.original.pk)
        waiting = self.taker.visits.filter(acted_at=self.original.acted_at).exclude(pk=self.original.pk)
        lacking = max(count - waiting.count(), 0)
        copy_rows(original, lacking, first=self.copies, id=HASHED_ID, uncounted="0")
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
            {"name": f"way{number}", "type": "select_one", "options": [{"value": way} for way in seeding.OPTIONS]},
            {"name": f"count{number}", "type": "integer", "constraint": ". < 100"},
            {"name": f"why{number}", "type": "text", **logic},
        ]
        return {"name": f"page{number}", "items": [item | {"label": "A question", "required": True} for item in items]}

    @staticmethod
    def _answers(number: int) -> dict[str, Any]:
        return {f"way{number}": "north", f"count{number}": "7", f"why{number}": "It is nearer."}
