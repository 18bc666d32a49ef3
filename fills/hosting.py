"""Everything that this app needs from `lifecycle`, for listings whose survey is hosted on this site."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from django.db.models import Exists, OuterRef, Subquery
from django.utils import timezone

from fills.models import Fill, Listing
from lifecycle import selectors as surveys
from survey_platform.accounts.models import User
from survey_platform.questionnaires import display
from survey_platform.questionnaires.flow import Flow
from survey_platform.responses.kinds import kinds_by_label

SURVEYS = surveys.RESULTS


@dataclass(frozen=True)
class HostedAnswers:
    flow: Flow
    values: dict[str, Any]
    # Quality flags, each with a `kind` and a `reason`.
    flags: list[Any]

    @property
    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "name": item.name,
                "label": self.flow.word(item.label),
                "value": value,
                "text": "\n".join(display.lines(item, value, self.flow.word)),
            }
            for item in self.flow.definition.items
            if (value := self.values.get(item.name)) is not None
        ]


def can_host(user: User, survey_id: int) -> bool:
    return surveys.identifying_surveys().filter(pk=survey_id, creator=user).exists()


def survey_choices(user: User) -> list[tuple[int, str]]:
    return list(surveys.identifying_surveys().filter(creator=user).order_by("-pk").values_list("pk", "title")[:100])


def is_open() -> Exists:
    """A condition for a query on listings: the hosted survey accepts responses."""
    return Exists(surveys.answerable_surveys(timezone.now()).filter(pk=OuterRef("hosted_survey_id")))


def collector_token() -> Subquery:
    """A subquery for a query on listings: the token with which a filler starts the hosted survey."""
    return Subquery(surveys.public_collectors().filter(survey_id=OuterRef("hosted_survey_id")).values("token")[:1])


def unused_response(listing: Listing, user: User) -> tuple[int, float] | None:
    """Return the number and duration in seconds of the user's newest completed response that no fill uses yet."""
    used = Fill.objects.filter(response_number=OuterRef("number"))
    unused = surveys.completed_responses().filter(
        ~Exists(used), survey_id=listing.hosted_survey_id or 0, respondent=user
    )
    response = unused.first()
    if response is None or response.completed_at is None:
        return None
    return response.number, (response.completed_at - response.started_at).total_seconds()


def answers_by_fill(fills: Iterable[Fill]) -> dict[str, HostedAnswers]:
    """Return the hosted survey's answers for each fill that has a response, by fill id."""
    fill_ids = {fill.response_number: fill.pk for fill in fills if fill.response_number}
    responses = list(surveys.completed_responses().filter(number__in=fill_ids).prefetch_related("flags"))
    # A fill may be reviewed before the worker has flagged its response.
    flags = kinds_by_label()[SURVEYS].flags_of(responses)
    return {
        fill_ids[response.pk]: HostedAnswers(surveys.flow_of(response), response.values or {}, flags[response.pk])
        for response in responses
    }
