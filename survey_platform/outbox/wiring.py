from survey_platform import registry
from survey_platform.accounts.roles import Role, grant
from survey_platform.admin.links import list_of
from survey_platform.outbox.models import Delivery, Mail
from survey_platform.outbox.selectors.backlog import gauges
from survey_platform.outbox.selectors.mail import troubled_mail
from survey_platform.outbox.selectors.webhooks import troubled_deliveries

grant(Role, *(f"outbox.{verb}_subscription" for verb in ["view", "add", "change", "delete"]), "outbox.view_delivery")

registry.gauges.append(gauges)
registry.queues += [
    registry.Queue("mail in trouble", "outbox.view_mail", troubled_mail, lambda: list_of(Mail, waiting="yes")),
    registry.Queue(
        "webhooks in trouble", "outbox.view_delivery", troubled_deliveries, lambda: list_of(Delivery, waiting="yes")
    ),
]
