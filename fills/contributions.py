from fills import demo, hosting, privacy, recounts, selectors, webhooks
from fills.api.contract import CONTRACT
from fills.tables import Fills, Ledger
from survey_platform.access.roles import Grant, ManagerPermission, Role
from survey_platform.admin.queues import Queue
from survey_platform.contributions import Contributions, Recount
from survey_platform.contributions.demos import Demo
from survey_platform.privacy.holdings import PersonalData
from survey_platform.privacy.retention import RetentionHold

CONTRIBUTIONS = Contributions(
    api_contract=CONTRACT,
    permissions=(
        Grant(Role, "fills.view_listing", "fills.view_fill"),
        Grant([Role.ADMIN], selectors.OVERSEE, "fills.view_appeal", "fills.view_wallet", "fills.view_movement"),
    ),
    manager_permission=ManagerPermission("fills", selectors.OVERSEE),
    personal_data=PersonalData(privacy.holdings),
    exports=(Fills(), Ledger()),
    webhook_events=(webhooks.REVIEWED,),
    retention_holds=(RetentionHold(hosting.SURVEYS, privacy.responses_under_review),),
    dashboard_queues=(
        Queue("fills to review", "fills.view_fill", selectors.fills_to_review),
        Queue("appeals to decide", selectors.OVERSEE, selectors.appeals_to_decide),
    ),
    recounts=(
        Recount("Users' points", recounts.miscounted_wallets),
        Recount("Fills' holds and payouts", recounts.miscounted_fills),
        Recount("The ledger's sum", recounts.unbalanced_ledger),
    ),
    demo=Demo("fills", demo.add),
)
