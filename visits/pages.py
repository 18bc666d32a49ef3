from typing import Any

from survey_platform.answering.contexts import PageTheme
from survey_platform.answering.draft_cookie import DraftCookie
from survey_platform.answering.finding import ResponseFinder
from survey_platform.answering.in_progress import ResponseInProgress
from survey_platform.answering.view import QuestionnairePage
from survey_platform.foundations.languages import LanguageChoice
from survey_platform.foundations.refusals import AccessDenied
from survey_platform.questionnaires.selectors import parsed_version
from visits import errors, rules, selectors
from visits.models import Interview, Visit
from visits.responses import VISITS, taker_of
from visits.services import visits
from visits.states import Status


class VisitFinder(ResponseFinder):
    """Finds or starts the visit for an interview's page. The handle is the visit's id and, for a guest, its token."""

    kind = VISITS
    link: Interview
    apart = staticmethod(rules.needs_own_screen)

    def open(self, **address: str) -> None:
        self.link = selectors.published_interview(address["slug"])
        self.cookie = DraftCookie(self.request, f"interview_{self.link.pk}")
        self.version = str(self.link.version_id)
        self.definition = parsed_version(self.link.version_id).definition
        self.theme = PageTheme(self.link.title, can_cancel=True)

    def check_can_start(self) -> None:
        if self.caller is None and not self.link.allow_guests:
            raise errors.GuestsNotAllowed

    def find(self, handle: Any) -> ResponseInProgress | None:
        if handle is None:
            if self.caller is None:
                return None
            visit = selectors.own_visits(self.caller).filter(interview=self.link, status=Status.IN_PROGRESS).first()
        elif not Visit.objects.filter(pk=handle[0], forgotten_at=None).exists():
            return None
        elif (visit := selectors.own_visits(taker_of(handle, self.caller)).filter(pk=handle[0]).first()) is None:
            raise AccessDenied
        return ResponseInProgress.of(self.kind, handle or [visit.pk, None], visit) if visit else None

    def create(self, seed: str, language_choice: LanguageChoice) -> list[str | None]:
        visit, token = visits.start_visit(
            actor=self.caller,
            slug=self.link.slug,
            wanted_languages=[language_choice.typing],
            seed=seed,
            zone=self.posted.zone,
        )
        return [visit.pk, token]


class InterviewPage(QuestionnairePage):
    finder_class = VisitFinder
