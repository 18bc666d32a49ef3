import re
from typing import Any

from django.utils import timezone

from formresponses import schemas, selectors
from formresponses.models import FormResponse
from formresponses.services import responses
from formresponses.states import Status
from survey_platform.api.address import client_address
from survey_platform.languages import Tongue
from survey_platform.pages.base import wanted_languages
from survey_platform.questionnaires.flow import Circumstances
from survey_platform.questionnaires.pages.carrier import Carrier
from survey_platform.questionnaires.pages.drawing import Look
from survey_platform.questionnaires.pages.view import QuestionnairePage, Sitting
from survey_platform.questionnaires.place import Move, Place

# The first pattern that a User-Agent matches decides. Every browser also names those listed after it.
_TRAITS = {
    "device_type": {"tablet": "iPad|Tablet|Android(?!.*Mobi)", "mobile": "Mobi", "desktop": "Mozilla"},
    "os": {"Android": "Android", "iOS": "iPhone|iPad", "Windows": "Windows", "macOS": "Mac OS", "Linux": "Linux|CrOS"},
    "browser": {
        "Edge": "Edg",
        "Opera": "OPR/",
        "Firefox": "Firefox|FxiOS",
        "Chrome": "Chrome|CriOS",
        "Safari": "Safari",
    },
}


class FormPage(QuestionnairePage):
    """A form is one screen. Its response is `STARTED` while it is being typed."""

    def open(self, **address: str) -> None:
        self.version = selectors.public_version(address["project"], slug=address["slug"])
        form = self.version.form
        self.carrier = Carrier(self.request, f"form_{form.pk}")
        self.look = Look(form.name, form.description, form.project.colour)

    def blank(self, seed: str) -> Place:
        return Place.load(schemas.compiled(self.version.source), {}, Circumstances(timezone.now()))

    def find(self, handle: Any) -> Sitting | None:
        response = FormResponse.objects.select_related("version").filter(pk=handle).first() if handle else None
        if response is None or response.forgotten_at:
            return None
        place = selectors.place_of(response)
        return Sitting(handle, place, place.walk.flow if response.status == Status.COMPLETED else None)

    def start(self, seed: str, tongue: Tongue) -> int:
        agent = self.request.headers.get("User-Agent", "")[:1000]
        context = {key: self.request.GET.get(key, "") for key in ("utm_source", "utm_medium", "utm_campaign")}
        context |= {
            key: next((name for name, mark in marks.items() if re.search(mark, agent)), "")
            for key, marks in _TRAITS.items()
        }
        context |= {"source": "web", "locale": next((tag for tag in wanted_languages(self.request) if tag != "*"), "")}
        extra = {key: value[:255] for key in ("utm_term", "utm_content") if (value := self.request.GET.get(key))}
        return responses.begin_response(
            version=self.version,
            address=client_address(self.request),
            user_agent=agent,
            metadata=extra or None,
            **{key: value[:255] for key, value in context.items()},
        ).pk

    def play(self, handle: Any, move: Move) -> None:
        responses.make_move(response_id=handle, move=move)
