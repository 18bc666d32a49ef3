from django.db.models import QuerySet

from lifecycle import demo, privacy, selectors, webhooks
from lifecycle.models import SurveyResponse
from lifecycle.results import SURVEYS
from lifecycle.services.surveys import launch_survey
from lifecycle.states import Verdict
from lifecycle.tables import Invitations, SurveyResponses
from survey_platform import registry
from survey_platform.accounts.models import User
from survey_platform.accounts.roles import Role, grant
from survey_platform.admin.links import list_of
from survey_platform.results.services import catch_up


def _flagged_responses(user: User) -> QuerySet[SurveyResponse]:
    catch_up(SURVEYS, selectors.managed_surveys(user).values("pk"))
    return selectors.managed_responses(user).filter(verdict=Verdict.FLAGGED)


grant(
    [Role.CREATOR, Role.ADMIN],
    *(f"lifecycle.{verb}_survey" for verb in ["view", "add", "change", "delete"]),
    *(f"lifecycle.{verb}_collector" for verb in ["view", "add", "change"]),
    *("lifecycle.view_surveyresponse", "lifecycle.view_invitation", "outbox.view_mail"),
)
grant([Role.ADMIN], selectors.MANAGE_ALL, "outbox.send_mail")

registry.events += [webhooks.COMPLETED, webhooks.ABANDONED]
registry.overseers["lifecycle"] = selectors.MANAGE_ALL
registry.homes["survey"] = registry.Home(launch_survey, selectors.survey_named)
registry.sources[SURVEYS.kind] = SURVEYS
registry.queues.append(
    registry.Queue(
        "flagged responses",
        selectors.MANAGE_OWN,
        _flagged_responses,
        lambda: list_of(SurveyResponse, verdict__exact=Verdict.FLAGGED),
    )
)
registry.recounts.append(registry.Recount("Collectors' response counts", selectors.miscounted_collectors))
registry.demos.append(registry.Demo("lifecycle", demo.add))
registry.exports[SurveyResponses.name] = SurveyResponses()
registry.imports[Invitations.name] = Invitations()
registry.holders.append(privacy.holdings)
registry.retentions.append(privacy.RETENTION)
