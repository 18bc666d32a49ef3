"""Finds and erases a person's data in surveys."""

from collections.abc import Iterator

from django.db.models import Q

from lifecycle.models import Claim, Invitation, Participation, SurveyResponse
from lifecycle.responses import SURVEY_RESPONSES
from survey_platform.privacy.holdings import Holding, Someone, columns, delete, response_holding


def holdings(person: Someone) -> Iterator[Holding]:
    invitations = Invitation.objects.filter(person.is_addressed_in("email"))
    responses = response_holding(SURVEY_RESPONSES, person, "verdict_note", also=Q(invitation__in=invitations))
    yield responses

    # These drafts' answers are not shown, since on an anonymous survey that would reveal who wrote them.
    claimed = Claim.objects.filter(person.is_in("user") | Q(invitation__in=invitations)).values("response")
    drafts = SurveyResponse.objects.filter(pk__in=claimed).exclude(pk__in=responses.rows)
    yield Holding(
        "Unfinished survey responses that do not name them",
        drafts,
        columns("survey_id"),
        responses.erase,
        responses.fate,
    )
    yield Holding(
        "Invitations", invitations, columns("collector_id", "status", "invited_at", "reminded_at", "done_on"), delete
    )
    yield Holding(
        "Surveys that they have had their turn in",
        Participation.objects.filter(person.is_in("user")),
        columns("survey_id", "done_on"),
        delete,
    )
