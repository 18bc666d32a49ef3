from lifecycle import demo, privacy, selectors, webhooks
from lifecycle.api.contract import CONTRACT
from lifecycle.models import SurveyResponse
from lifecycle.responses import SURVEY_RESPONSES
from lifecycle.states import Verdict
from lifecycle.tables import Invitations, SurveyResponses
from survey_platform.access.roles import Grant, ManagerPermission, Role, model_permissions
from survey_platform.admin.links import changelist_url
from survey_platform.admin.queues import Queue
from survey_platform.contributions import Contributions, Recount
from survey_platform.contributions.demos import Demo
from survey_platform.privacy.holdings import PersonalData

CONTRIBUTIONS = Contributions(
    api_contract=CONTRACT,
    permissions=(
        Grant(
            [Role.CREATOR, Role.ADMIN],
            *model_permissions("lifecycle.survey"),
            *model_permissions("lifecycle.collector", but="delete"),
            *("lifecycle.view_surveyresponse", "lifecycle.view_invitation", "outbox.view_mail"),
        ),
        Grant([Role.ADMIN], selectors.MANAGE_ALL, "outbox.send_mail"),
    ),
    manager_permission=ManagerPermission("lifecycle", selectors.MANAGE_ALL),
    personal_data=PersonalData(privacy.holdings),
    exports=(SurveyResponses(),),
    imports=(Invitations(),),
    webhook_events=(webhooks.COMPLETED, webhooks.ABANDONED),
    response_kind=SURVEY_RESPONSES,
    dashboard_queues=(
        Queue(
            "flagged responses",
            selectors.MANAGE_OWN,
            lambda user: selectors.managed_responses(user).filter(verdict=Verdict.FLAGGED),
            lambda: changelist_url(SurveyResponse, verdict__exact=Verdict.FLAGGED),
        ),
    ),
    recounts=(Recount("Collectors' response counts", selectors.miscounted_collectors),),
    demo=Demo("lifecycle", demo.add),
)
