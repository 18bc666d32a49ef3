"""What surveys hold on a person, and how they forget it."""

from collections.abc import Iterator

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from lifecycle import selectors
from lifecycle.models import Claim, Invitation, Participation, SurveyResponse, TextPrint, new_response_id
from lifecycle.states import OnePer, ResponseStatus, Verdict
from survey_platform.privacy import mentions
from survey_platform.privacy.holdings import Holding, Someone, as_exported, columns, delete
from survey_platform.privacy.retention import Retention

_COMPLETED = Q(status=ResponseStatus.COMPLETED)


def forget(responses: QuerySet[SurveyResponse]) -> None:
    # A survey that took its one-for-each-account limit late knows earlier respondents only by their responses.
    limited = responses.filter(_COMPLETED, survey__one_response_per=OnePer.ACCOUNT).exclude(respondent=None)
    turns = [
        Participation(survey_id=survey, user_id=user, done_on=timezone.localdate(at))
        for survey, user, at in limited.values_list("survey", "respondent", "last_activity_at")
    ]
    Participation.objects.bulk_create(turns, ignore_conflicts=True)
    Claim.objects.filter(response__in=responses).delete()
    TextPrint.objects.filter(response__in=responses).delete()
    for number in responses.exclude(_COMPLETED).values_list("pk", flat=True):
        # With an id that nobody holds, a draft cannot be filled in again.
        SurveyResponse.objects.filter(pk=number).update(secret_id=new_response_id())
    responses.filter(verdict=Verdict.FLAGGED).update(verdict="")
    responses.update(
        answers=[],
        values={},
        progress={},
        respondent=None,
        invitation=None,
        session_id="",
        verdict_note="",
        forgotten_at=timezone.now(),
        uncounted=F("uncounted") + 1,
    )


RETENTION = Retention(selectors.RESULTS, _COMPLETED, "last_activity_at", "last_activity_at", forget)


def holdings(person: Someone) -> Iterator[Holding]:
    def gives_their_address(response: SurveyResponse) -> bool:
        flow = selectors.flow_of(response)
        return mentions.is_an_answer(person.email, flow.definition, response.values or flow.values(finished=False))

    invitations = Invitation.objects.filter(person.is_addressed_in("email"))
    signed = [
        each.pk
        for each in mentions.containing(SurveyResponse.objects.all(), person.email, "answers")
        if gives_their_address(each)
    ]
    theirs = person.is_in("respondent") | Q(invitation__in=invitations) | Q(pk__in=signed)
    emptied = "Emptied of answers and identity; still counted"
    yield Holding(
        "Survey responses",
        SurveyResponse.objects.filter(theirs),
        as_exported("survey-responses", "verdict_note"),
        forget,
        emptied,
        kind="survey",
    )

    # On an anonymous survey, showing these would tell whose draft is whose.
    claimed = Claim.objects.filter(person.is_in("user") | Q(invitation__in=invitations)).values("response")
    drafts = SurveyResponse.objects.filter(pk__in=claimed).exclude(pk__in=SurveyResponse.objects.filter(theirs))
    yield Holding("Unfinished survey responses that do not name them", drafts, columns("survey_id"), forget, emptied)
    yield Holding(
        "Invitations", invitations, columns("collector_id", "status", "invited_at", "reminded_at", "done_on"), delete
    )
    yield Holding(
        "Surveys that they have had their turn in",
        Participation.objects.filter(person.is_in("user")),
        columns("survey_id", "done_on"),
        delete,
    )
