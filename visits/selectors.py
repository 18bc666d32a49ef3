import hashlib
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from survey_platform import languages
from survey_platform.accounts.models import User
from survey_platform.api.refusals import AccessDenied
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.questionnaires.walk import Walk
from visits import errors, rules
from visits.models import UNREVIEWED, Interview, Visit

MANAGE_OWN = "visits.change_interview"
MANAGE_ALL = "visits.manage_all_interviews"

# Whoever takes a visit: a user, or a guest, who is known by the token of that one visit.
Taker = User | str


def token_hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def managed_interviews(user: User) -> QuerySet[Interview]:
    interviews = Interview.objects.order_by("-pk")
    if user.has_perm(MANAGE_ALL):
        return interviews
    return interviews.filter(creator=user) if user.has_perm(MANAGE_OWN) else interviews.none()


def interview_at(slug: str, *, lock: bool = False) -> Interview:
    interview = (
        (Interview.objects.select_for_update(no_key=True) if lock else Interview.objects).filter(slug=slug).first()
    )
    if interview is None:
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
    return (
        _visits().filter(user=taker)
        if isinstance(taker, User)
        else _visits().filter(guest_token_hash=token_hash(taker))
    )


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


def circumstances_of(visit: Visit, *, now: datetime | None = None, language: str = "") -> Circumstances:
    """Between two actions a visit's clock stands still, so that reading it again gives the same screen."""
    offered = parsed_version(visit.version_id).definition.languages
    language = language or languages.best([visit.language], offered) or ""
    return Circumstances(now or visit.acted_at, language, visit.seed, visit.kept)


def walk_of(visit: Visit) -> Walk:
    definition = parsed_version(visit.version_id).definition
    return Walk(definition, circumstances_of(visit), tuple(visit.steps), visit.recalled, rules.apart)


def flow_of(visit: Visit, language: str = "") -> Flow:
    walk = walk_of(visit)
    answers = walk.answers if visit.values is None else visit.values
    return Flow(walk.definition, answers, circumstances_of(visit, language=language))


def values_of(visit: Visit) -> dict[str, Any]:
    return flow_of(visit).values(finished=False) if visit.values is None else dict(visit.values)
