from typing import Any

from django.db.models import QuerySet

from survey_platform.accounts.models import User
from survey_platform.builder.documents import blank
from survey_platform.foundations import languages
from survey_platform.foundations.database.statements import Select
from survey_platform.foundations.refusals import AccessDenied
from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.definition import Page
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.position import Position
from visits import errors, rules
from visits.models import UNREVIEWED, Interview, Visit

MANAGE_OWN = "visits.change_interview"
MANAGE_ALL = "visits.manage_all_interviews"

# The person who takes a visit: a user, or a guest, who is identified by the token of that one visit.
Taker = User | str

_VISITS = Select(Visit, related="interview")
_LOCKED_VISITS = Select(Visit, related="interview", lock="FOR UPDATE")


def managed_interviews(user: User) -> QuerySet[Interview]:
    interviews = Interview.objects.order_by("-pk")
    if user.has_perm(MANAGE_ALL):
        return interviews
    return interviews.filter(creator=user) if user.has_perm(MANAGE_OWN) else interviews.none()


def interview_at(slug: str, *, lock: bool = False) -> Interview:
    interviews = Interview.objects.select_for_update(no_key=True) if lock else Interview.objects
    interview = interviews.filter(slug=slug).first()
    if interview is None:
        raise errors.InterviewNotFound
    return interview


def is_published(interview: Interview) -> bool:
    """Whether the interview has a real version. One that is created in the builder starts with a blank definition."""
    version = parsed_version(interview.version_id)
    return version.number > 1 or version.document != blank()


def published_interview(slug: str) -> Interview:
    if not is_published(interview := interview_at(slug)):
        raise errors.InterviewNotFound
    return interview


def managed_interview(user: User, slug: str, *, lock: bool = False) -> Interview:
    interview = interview_at(slug, lock=lock)
    if not user.has_perm(MANAGE_OWN if interview.creator_id == user.pk else MANAGE_ALL):
        raise AccessDenied
    return interview


def _visits() -> QuerySet[Visit]:
    return Visit.objects.select_related("interview").order_by("-started_at", "-pk")


def own_visits(taker: Taker) -> QuerySet[Visit]:
    return _visits().filter(**_taken_by(taker))


def own_visit(taker: Taker, visit_id: str, *, lock: bool = False) -> Visit:
    # The taker is checked in Python. In SQL, PostgreSQL may scan all of a taker's visits, and a kiosk has thousands.
    visit = (_LOCKED_VISITS if lock else _VISITS).one(pk=visit_id)
    if visit and all(getattr(visit, name) == value for name, value in _taken_by(taker).items()):
        return visit
    raise errors.VisitNotFound


def _taken_by(taker: Taker) -> dict[str, object]:
    return {"user_id": taker.pk} if isinstance(taker, User) else {"guest_token_hash": digest(taker)}


def managed_visits(user: User) -> QuerySet[Visit]:
    return _visits().filter(interview__in=managed_interviews(user))


def readable_visits(taker: Taker) -> QuerySet[Visit]:
    return own_visits(taker) | managed_visits(taker) if isinstance(taker, User) else own_visits(taker)


def visits_to_review(user: User) -> QuerySet[Visit]:
    return managed_visits(user).filter(UNREVIEWED)


def visit_among(visits: QuerySet[Visit], visit_id: str, *, lock: bool = False) -> Visit:
    visit = (visits.select_for_update(of=["self"]) if lock else visits).filter(pk=visit_id).first()
    if visit is None:
        raise errors.VisitNotFound
    return visit


def place_of(visit: Visit) -> Position:
    """Load the visit's position as of its last action, so that reading it again later gives the same screen."""
    definition = parsed_version(visit.version_id).definition
    circumstances = Circumstances(visit.acted_at, languages.best_match([visit.language], definition.languages) or "")
    return Position.load(definition, visit.progress, circumstances, rules.needs_own_screen)


def flow_of(visit: Visit) -> Flow:
    walk = place_of(visit).walk
    return walk.flow if visit.values is None else Flow(walk.definition, visit.values, walk.circumstances)


def ending_of(visit: Visit) -> Page | None:
    endings = parsed_version(visit.version_id).definition.endings
    return next((ending for ending in endings if ending.name == visit.ending), None)


def values_of(visit: Visit) -> dict[str, Any]:
    return place_of(visit).walk.values() if visit.values is None else dict(visit.values)
