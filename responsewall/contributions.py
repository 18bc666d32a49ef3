from django.utils.translation import gettext_lazy as _

from responsewall import demo, privacy, selectors, webhooks
from responsewall.admin.replies import queue_url
from responsewall.tables import Replies
from survey_platform.access.roles import Grant, ManagerPermission, Role, model_permissions
from survey_platform.admin.queues import Queue
from survey_platform.contributions import Contributions, PublicList, Recount
from survey_platform.contributions.demos import Demo
from survey_platform.privacy.holdings import PersonalData

CONTRIBUTIONS = Contributions(
    permissions=(
        Grant(
            [Role.INFLUENCE_ADMIN, Role.MAP_ADMIN],
            selectors.MODERATE,
            *model_permissions("responsewall.campaign"),
            *("responsewall.view_reply", "responsewall.delete_reply", "outbox.view_mail", "outbox.send_mail"),
        ),
    ),
    manager_permission=ManagerPermission("responsewall", selectors.MODERATE),
    personal_data=PersonalData(privacy.holdings, privacy.forget_addresses),
    exports=(Replies(),),
    webhook_events=(webhooks.APPROVED,),
    dashboard_queues=(
        Queue("replies to moderate", selectors.MODERATE, lambda user: selectors.pending_replies(), queue_url),
    ),
    public_list=PublicList(_("Campaigns"), selectors.open_campaigns),
    recounts=(
        Recount("Replies' upvote counts", selectors.miscounted_replies),
        Recount("Walls' totals", selectors.miscounted_totals),
    ),
    demo=Demo("responsewall", demo.add),
)
