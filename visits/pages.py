from dataclasses import replace
from typing import Any

from django.utils import timezone

from survey_platform.answering.carrier import Carrier
from survey_platform.answering.drawing import Look
from survey_platform.answering.view import QuestionnairePage, Sitting
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import AccessDenied
from survey_platform.questionnaires.flow import Circumstances
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.moves import Move
from survey_platform.responses.position import Position
from visits import errors, rules, selectors
from visits.models import Visit
from visits.services import visits
from visits.states import Status


class InterviewPage(QuestionnairePage):
    """A handle is the visit's id and, for a guest, its token."""

    def open(self, **address: str) -> None:
        self.interview = selectors.published_interview(address["slug"])
        self.carrier = Carrier(self.request, f"interview_{self.interview.pk}")
        self.version = str(self.interview.version_id)
        self.look = Look(self.interview.title, can_cancel=True)

    def blank(self, seed: str) -> Position:
        if self.caller is None and not self.interview.allow_guests:
            raise errors.GuestsNotAllowed
        definition = parsed_version(self.interview.version_id).definition
        return Position.load(definition, {}, Circumstances(timezone.now(), seed=seed), rules.apart)

    def find(self, handle: Any) -> Sitting | None:
        if handle is None:
            running = (
                selectors.own_visits(self.caller).filter(interview=self.interview, status=Status.IN_PROGRESS)
                if self.caller
                else None
            )
            visit = running.first() if running is not None else None
        elif not Visit.objects.filter(pk=handle[0], forgotten_at=None).exists():
            return None
        elif (visit := selectors.own_visits(self._taker(handle)).filter(pk=handle[0]).first()) is None:
            raise AccessDenied
        if visit is None:
            return None
        sitting = Sitting(handle or [visit.pk, None], selectors.place_of(visit), version=str(visit.version_id))
        if visit.status == Status.IN_PROGRESS:
            return sitting
        is_cancelled = visit.status == Status.CANCELLED
        return replace(
            sitting, result=selectors.flow_of(visit), ending=selectors.ending_of(visit), is_cancelled=is_cancelled
        )

    def start(self, seed: str, language_choice: LanguageChoice) -> list[str | None]:
        visit, token = visits.start_visit(
            actor=self.caller,
            slug=self.interview.slug,
            wanted_languages=[language_choice.typing],
            seed=seed,
            zone=self.posted.zone,
        )
        return [visit.pk, token]

    def play(self, handle: Any, move: Move) -> None:
        visits.act(taker=self._taker(handle), visit_id=handle[0], move=move, language=move.typing)

    def _taker(self, handle: Any) -> selectors.Taker:
        taker: selectors.Taker | None = handle[1] or self.caller
        if taker is None:
            raise AccessDenied
        return taker
