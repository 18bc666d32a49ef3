from django.utils.translation import gettext_lazy as _

from survey_platform.access.roles import Grant, ManagerPermission, Role, model_permissions
from survey_platform.admin.queues import Queue
from survey_platform.contributions import Contributions, PublicList
from survey_platform.contributions.demos import Demo
from survey_platform.privacy.holdings import PersonalData, response_holding
from visits import demo, selectors, webhooks
from visits.api.contract import CONTRACT
from visits.models import Interview
from visits.responses import VISITS
from visits.tables import Visits

CONTRIBUTIONS = Contributions(
    api_contract=CONTRACT,
    permissions=(
        Grant([Role.CREATOR, Role.ADMIN], *model_permissions("visits.interview", but="delete")),
        Grant([Role.CREATOR, Role.ADMIN], "visits.view_visit", "visits.change_visit"),
        Grant([Role.ADMIN], selectors.MANAGE_ALL),
    ),
    manager_permission=ManagerPermission("visits", selectors.MANAGE_ALL),
    personal_data=PersonalData(lambda person: [response_holding(VISITS, person)]),
    exports=(Visits(),),
    webhook_events=(webhooks.COMPLETED,),
    response_kind=VISITS,
    dashboard_queues=(Queue("visits to review", "visits.change_visit", selectors.visits_to_review),),
    public_list=PublicList(_("Interviews"), lambda: Interview.objects.filter(allow_guests=True).order_by("-pk")),
    demo=Demo("visits", demo.add),
)
