import re
from dataclasses import replace
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from formresponses import errors, schemas, selectors
from formresponses.models import FormResponse, FormVersion
from formresponses.services import responses
from formresponses.states import Status
from survey_platform.answering.carrier import Carrier
from survey_platform.answering.drawing import Look
from survey_platform.answering.posted import whole_number
from survey_platform.answering.view import QuestionnairePage, Sitting
from survey_platform.api.address import client_address
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.texts import digest
from survey_platform.pages.base import wanted_languages
from survey_platform.questionnaires.definition import Definition
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.responses.moves import Move
from survey_platform.responses.position import Position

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
        try:
            self.active = selectors.public_version(address["project"], slug=address["slug"])
        except errors.FormNotFound:
            # The same words for every cause, so that they do not tell whether a private form exists.
            message = _("This form is not open. It may have been closed or made private, or the link may be wrong.")
            raise errors.FormNotFound(message) from None
        form = self.active.form
        self.carrier, self.version = Carrier(self.request, f"form_{form.pk}"), _name_of(self.active)
        self.look = Look(form.name, form.description, form.project.colour)

    def blank(self, seed: str) -> Position:
        return Position.load(schemas.compiled(self.active.source), {}, Circumstances(timezone.now()))

    def find(self, handle: Any) -> Sitting | None:
        response = FormResponse.objects.select_related("version").filter(pk=handle).first() if handle else None
        if response is None or response.forgotten_at:
            return None
        sitting = Sitting(handle, selectors.place_of(response), version=_name_of(response.version))
        if response.status != Status.COMPLETED:
            return sitting
        walk = sitting.place.walk
        return replace(sitting, result=Flow(walk.definition, selectors.values_of(response), walk.circumstances))

    def definition_of(self, version: str) -> Definition | None:
        number = whole_number(version.partition(" ")[0])
        found = FormVersion.objects.filter(pk=number).first() if number else None
        return schemas.compiled(found.source) if found and _name_of(found) == version else None

    def start(self, seed: str, language_choice: LanguageChoice) -> int:
        agent = self.request.headers.get("User-Agent", "")[:1000]
        context = {key: self.request.GET.get(key, "") for key in ("utm_source", "utm_medium", "utm_campaign")}
        context |= {
            key: next((name for name, mark in marks.items() if re.search(mark, agent)), "")
            for key, marks in _TRAITS.items()
        }
        context |= {"source": "web", "locale": next((tag for tag in wanted_languages(self.request) if tag != "*"), "")}
        context["time_zone"] = self.posted.zone
        extra = {key: value[:255] for key in ("utm_term", "utm_content") if (value := self.request.GET.get(key))}
        return responses.begin_response(
            version=self.active,
            address=client_address(self.request),
            user_agent=agent,
            metadata=extra or None,
            **{key: value[:255] for key, value in context.items()},
        ).pk

    def play(self, handle: Any, move: Move) -> None:
        responses.make_move(response_id=handle, move=move)


def _name_of(version: FormVersion) -> str:
    """Until it has a response, a version's schema can change."""
    return f"{version.pk} {digest(version.source)[:12]}"
