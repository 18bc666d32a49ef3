"""All that this app knows of the site's own surveys, for listings that are hosted on one."""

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
class Answers:
    flow: Flow
    values: dict[str, Any]
    # Each has a `kind` and a `reason`.
    flags: list[Any]

    @property
    def given(self) -> list[dict[str, Any]]:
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


def hosts_of(user: User) -> list[tuple[int, str]]:
    return list(surveys.identifying_surveys().filter(creator=user).order_by("-pk").values_list("pk", "title")[:100])


def is_open() -> Exists:
    """For a query over listings."""
    return Exists(surveys.answerable_surveys(timezone.now()).filter(pk=OuterRef("hosted_survey_id")))


def collector_token() -> Subquery:
    """For a query over listings: the token with which a filler starts the survey."""
    return Subquery(surveys.public_collectors().filter(survey_id=OuterRef("hosted_survey_id")).values("token")[:1])


def unused_response(listing: Listing, user: User) -> tuple[int, float] | None:
    """The number and the seconds of the user's newest completed response that backs no fill yet."""
    used = Fill.objects.filter(response_number=OuterRef("number"))
    theirs = surveys.completed_responses().filter(
        ~Exists(used), survey_id=listing.hosted_survey_id or 0, respondent=user
    )
    response = theirs.first()
    if response is None or response.completed_at is None:
        return None
    return response.number, (response.completed_at - response.started_at).total_seconds()


def answers_behind(fills: Iterable[Fill]) -> dict[str, Answers]:
    """By fill id, for those that a response backs."""
    backed = {fill.response_number: fill.pk for fill in fills if fill.response_number}
    responses = list(surveys.completed_responses().filter(number__in=backed).prefetch_related("flags"))
    # A fill may be reviewed before the worker has flagged its response.
    flags = kinds_by_label()[SURVEYS].flags_of(responses)
    return {backed[each.pk]: Answers(surveys.flow_of(each), each.values or {}, flags[each.pk]) for each in responses}
