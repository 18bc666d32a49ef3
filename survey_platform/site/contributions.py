"""What the shared packages add to the site, in the same form as an app does."""

from survey_platform.access.roles import Grant, ManagerPermission, Role, model_permissions
from survey_platform.admin.queues import Queue
from survey_platform.contributions import Contributions, Recount
from survey_platform.outbox.selectors.mail import troubled_mail
from survey_platform.outbox.selectors.webhooks import troubled_deliveries
from survey_platform.privacy import accounts
from survey_platform.privacy.holdings import PersonalData
from survey_platform.results.selectors import miscounted_tallies
from survey_platform.site.audit_export import AuditTrailExport

CONTRIBUTIONS = Contributions(
    permissions=(
        Grant(Role, "audit.view_event", "tables.view_job"),
        Grant(Role, "outbox.view_delivery", *model_permissions("outbox.subscription")),
    ),
    manager_permission=ManagerPermission("accounts", "accounts.change_user"),
    personal_data=PersonalData(accounts.holdings),
    exports=(AuditTrailExport(),),
    dashboard_queues=(
        Queue("mail in trouble", "outbox.view_mail", troubled_mail),
        Queue("webhooks in trouble", "outbox.view_delivery", troubled_deliveries),
    ),
    recounts=(Recount("Results' tallies", miscounted_tallies),),
)
