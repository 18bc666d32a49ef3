from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from django.db.models import Count, Exists, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from lifecycle import answers, errors, rules
from lifecycle.models import Claim, Collector, Invitation, Participation, Survey, SurveyResponse
from lifecycle.states import CollectorType, IdentityMode, OnePer, ResponseStatus, SurveyStatus
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.foundations.database.statements import Select
from survey_platform.foundations.refusals import AccessDenied
from survey_platform.foundations.texts import digest
from survey_platform.questionnaires.flow import Circumstances, Flow
from survey_platform.questionnaires.selectors import parsed_version
from survey_platform.responses.position import Position, restore_circumstances
from survey_platform.results.figures import percentage

MANAGE_ALL = "lifecycle.manage_all_surveys"
MANAGE_OWN = "lifecycle.change_survey"
RESULTS = Survey._meta.label_lower
HAS_ROOM = Q(response_limit=None) | Q(response_count__lt=F("response_limit"))

_COLLECTORS = Select(Collector, related="survey")
_RESPONSES = Select(SurveyResponse, related="collector__survey")
_LOCKED_RESPONSES = Select(SurveyResponse, related="collector__survey", lock="FOR UPDATE")


def manages(user: User, survey: Survey) -> bool:
    return user.has_perm(MANAGE_OWN if survey.creator_id == user.pk else MANAGE_ALL)


def managed_surveys(user: User) -> QuerySet[Survey]:
    surveys = Survey.objects.order_by("-pk")
    if user.has_perm(MANAGE_ALL):
        return surveys
    return surveys.filter(creator=user) if user.has_perm(MANAGE_OWN) else surveys.none()


def listed_surveys(user: User) -> QuerySet[Survey]:
    require(user, MANAGE_OWN)
    return managed_surveys(user).select_related("version").defer("version__source")


def managed_collectors(user: User) -> QuerySet[Collector]:
    return Collector.objects.filter(survey__in=managed_surveys(user))


def managed_responses(user: User) -> QuerySet[SurveyResponse]:
    responses = SurveyResponse.objects.all()
    return responses if user.has_perm(MANAGE_ALL) else responses.filter(survey__in=managed_surveys(user))


def managed_survey(user: User, survey_id: int, *, lock: bool = False) -> Survey:
    survey = (Survey.objects.select_for_update() if lock else Survey.objects.all()).filter(pk=survey_id).first()
    if survey is None:
        raise errors.SurveyNotFound
    if not manages(user, survey):
        raise AccessDenied
    return survey


def survey_named(key: str) -> Survey | None:
    """Find a survey by its id or by a collector's token, for management commands."""
    by_id = Survey.objects.filter(pk=key).first() if key.isdecimal() and len(key) < 10 else None
    return by_id or Survey.objects.filter(collectors__token=key).first()


def managed_collector(user: User, collector_id: int) -> Collector:
    collector = Collector.objects.select_related("survey").filter(pk=collector_id).first()
    if collector is None:
        raise errors.CollectorNotFound
    if not manages(user, collector.survey):
        raise AccessDenied
    return collector


def responses_to(survey: Survey) -> QuerySet[SurveyResponse]:
    return (
        survey.responses.select_related("invitation")
        .prefetch_related("flags")
        .defer("progress")
        .annotate(version_number=F("version__number"))
        .order_by("-number")
    )


@dataclass(frozen=True)
class Link:
    """The target of a token: a collector and, if the link is a personal one, its invitation."""

    collector: Collector
    invitation: Invitation | None = None


def link_with(token: str) -> Link:
    if collector := _COLLECTORS.one(token=token):
        return Link(collector)
    if invitation := Invitation.objects.select_related("collector__survey").filter(token_hash=digest(token)).first():
        return Link(invitation.collector, invitation)
    raise errors.CollectorNotFound


def check_link(link: Link, now: datetime) -> None:
    if link.invitation:
        link.invitation.check_unused()
    check_open(link.collector, now)
    if link.collector.invite_only and link.invitation is None:
        raise errors.InviteOnly


def check_can_start(link: Link, user: User | None, now: datetime) -> None:
    check_link(link, now)
    survey = link.collector.survey
    is_per_account = survey.one_response_per == OnePer.ACCOUNT
    if user is None and (is_per_account or survey.identity_mode == IdentityMode.IDENTIFIED_ONLY):
        raise errors.IdentityRequired
    # The second query finds people who answered before the limit was set.
    if is_per_account and (
        Participation.objects.filter(survey=survey, user=user).exists()
        or survey.responses.filter(respondent=user, status=ResponseStatus.COMPLETED).exists()
    ):
        raise errors.AlreadyAnswered


def unfinished_through(link: Link, user: User | None) -> SurveyResponse | None:
    """Return the newest draft of the link's invitation or, if it has none, of the user."""
    drafts = link.collector.survey.responses.exclude(status=ResponseStatus.COMPLETED).order_by("-number")
    if link.invitation:
        claims = Claim.objects.filter(invitation=link.invitation).values("response")
        return drafts.filter(Q(respondent=None) | Q(respondent=user), pk__in=claims).first()
    if user is None:
        return None
    claims = Claim.objects.filter(user=user).values("response")
    return drafts.filter(Q(respondent=user, takes_a_turn=False) | Q(pk__in=claims)).first()


def awaited_invitations() -> QuerySet[Invitation]:
    return Invitation.objects.filter(done_on=None, is_revoked=False, is_unsubscribed=False)


def invitation_to_leave(key: str) -> Invitation:
    try:
        return Invitation.objects.get(unsubscribe_key=key)
    except Invitation.DoesNotExist:
        raise errors.UnknownLink from None


def check_open(collector: Collector, now: datetime) -> None:
    """Raise `CollectorInactive`, with the reason, if the collector cannot accept one more completed response."""
    survey = collector.survey
    rules.check_schedule(survey, now)
    if not collector.is_active:
        raise errors.CollectorInactive(rules.COLLECTOR_OFF)
    if collector.response_limit is not None and collector.response_count >= collector.response_limit:
        raise errors.CollectorInactive(rules.COLLECTOR_FULL)
    if survey.response_limit is not None and completed_count(survey) >= survey.response_limit:
        raise errors.CollectorInactive(rules.SURVEY_FULL)


def completed_count(survey: Survey) -> int:
    return int(survey.collectors.aggregate(total=Sum("response_count", default=0))["total"])


def response_with(response_id: int, *, lock: bool = False) -> SurveyResponse:
    if response := (_LOCKED_RESPONSES if lock else _RESPONSES).one(secret_id=response_id):
        return response
    raise errors.ResponseNotFound


def own_response(caller: User | None, response_id: int, *, lock: bool = False) -> SurveyResponse:
    response = response_with(response_id, lock=lock)
    rules.check_response_access(response.respondent_id, caller.pk if caller else None)
    return response


def followed_response(user: User, response_id: int) -> SurveyResponse:
    """Return a response whose status the user may read, even if they may not read its answers."""
    response = response_with(response_id)
    if response.respondent_id not in (None, user.pk) and not manages(user, response.collector.survey):
        raise AccessDenied
    return response


def circumstances_of(response: SurveyResponse, now: datetime) -> Circumstances:
    """Return the context for formulas. A `once()` that needs no answer is evaluated at the start, others at `now`."""
    seed = digest(f"{response.secret_id} {response.version_id}")
    circumstances = restore_circumstances(response.progress, Circumstances(now, response.language, seed))
    if "kept" in response.progress:
        return circumstances
    at_start = Flow(parsed_version(response.version_id).definition, {}, replace(circumstances, now=response.started_at))
    return replace(circumstances, kept=at_start.remembered())


def place_of(response: SurveyResponse) -> Position:
    """Load the position on the site's pages. If its revision is behind, an API client has replaced the answers."""
    definition = parsed_version(response.version_id).definition
    position = Position.load(definition, response.progress, circumstances_of(response, response.last_activity_at))
    if position.revision == response.revision or response.status == ResponseStatus.COMPLETED:
        return position
    return position.with_answers(flow_of(response).answers, response.revision)


def flow_of(response: SurveyResponse) -> Flow:
    """Return the response's `Flow` as of its last activity."""
    definition = parsed_version(response.version_id).definition
    return answers.read(definition, response.answers, circumstances_of(response, response.last_activity_at))[0]


@dataclass(frozen=True)
class Tally:
    """Counts of responses by status, for a collector or for a survey. A survey's has its collectors' as `parts`."""

    survey_id: int
    counts: Counter[str]
    collector: Collector | None = None
    parts: Sequence["Tally"] = ()

    @property
    def total(self) -> int:
        return self.counts.total()

    @property
    def by_status(self) -> dict[str, int]:
        return {status: self.counts[status] for status in ResponseStatus.values}

    @property
    def completion_rate(self) -> int:
        return percentage(self.counts[ResponseStatus.COMPLETED], self.total)


def tally(survey: Survey) -> Tally:
    """Count a survey's responses in one consistent query. Only those in progress need counting row by row."""
    collectors = survey.collectors.annotate(
        started=_count_responses(ResponseStatus.STARTED),
        completed=F("response_count"),
        abandoned=F("abandonments__count"),
    )
    parts = [
        Tally(survey.pk, Counter({status: getattr(collector, status) for status in ResponseStatus.values}), collector)
        for collector in collectors.order_by("pk")
    ]
    return Tally(survey.pk, sum((part.counts for part in parts), Counter()), parts=parts)


def miscounted_collectors() -> Iterator[str]:
    counters = {ResponseStatus.COMPLETED: "response_count", ResponseStatus.ABANDONED: "abandonments__count"}
    for status, counter in counters.items():
        collectors = Collector.objects.annotate(counted=_count_responses(status))
        for pk, stored, counted in collectors.values_list("pk", counter, "counted"):
            if stored != counted:
                yield f"collector {pk} stores {stored} {status} and has {counted}"


def _count_responses(status: ResponseStatus) -> Coalesce:
    responses = SurveyResponse.objects.filter(collector=OuterRef("pk"), status=status)
    return Coalesce(Subquery(responses.values("collector").annotate(count=Count("*")).values("count")), 0)


# The queries below are for other apps, such as `fills`, that build on a survey.


def identifying_surveys() -> QuerySet[Survey]:
    return Survey.objects.exclude(identity_mode=IdentityMode.ANONYMOUS_ONLY)


def answerable_surveys(now: datetime) -> QuerySet[Survey]:
    """The surveys that somebody could start now without an invitation. This is `check_open` as a query."""
    collectors = Collector.objects.filter(survey=OuterRef("pk"))
    completed = collectors.values("survey").annotate(total=Sum("response_count")).values("total")
    return identifying_surveys().filter(
        Q(opens_at=None) | Q(opens_at__lte=now),
        Q(closes_at=None) | Q(closes_at__gt=now),
        Q(response_limit=None) | Q(response_limit__gt=Subquery(completed)),
        Exists(collectors.filter(HAS_ROOM, is_active=True, invite_only=False)),
        status=SurveyStatus.PUBLISHED,
    )


def public_collectors() -> QuerySet[Collector]:
    collectors = Collector.objects.filter(HAS_ROOM, is_active=True, invite_only=False, type=CollectorType.WEB_LINK)
    return collectors.order_by("pk")


def completed_responses() -> QuerySet[SurveyResponse]:
    return SurveyResponse.objects.filter(status=ResponseStatus.COMPLETED).order_by("-number")
