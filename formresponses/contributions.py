from django.utils.translation import gettext_lazy as _

from formresponses import demo, privacy, selectors, webhooks
from formresponses.api.contract import CONTRACT
from formresponses.responses import FORM_RESPONSES
from formresponses.tables.exporting import FormResponses
from formresponses.tables.importing import ImportedResponses
from survey_platform.access.roles import Grant, ManagerPermission, Role, model_permissions
from survey_platform.contributions import Contributions, PublicList
from survey_platform.contributions.demos import Demo
from survey_platform.privacy.holdings import PersonalData, response_holding

CONTRIBUTIONS = Contributions(
    api_contract=CONTRACT,
    permissions=(
        Grant([Role.ADMIN], selectors.MANAGE, *model_permissions("formresponses.project")),
        Grant([Role.ADMIN], *model_permissions("formresponses.form")),
        Grant([Role.ADMIN], *model_permissions("formresponses.formversion")),
        Grant([Role.ADMIN], *model_permissions("formresponses.formresponse", but="add")),
    ),
    manager_permission=ManagerPermission("formresponses", selectors.MANAGE),
    personal_data=PersonalData(lambda person: [response_holding(FORM_RESPONSES, person)], privacy.forget_addresses),
    exports=(FormResponses(),),
    imports=(ImportedResponses(),),
    webhook_events=(webhooks.CREATED,),
    response_kind=FORM_RESPONSES,
    public_list=PublicList(_("Forms"), selectors.public_forms),
    demo=Demo("formresponses", demo.add),
)
