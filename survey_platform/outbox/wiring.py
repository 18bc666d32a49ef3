from survey_platform import registry
from survey_platform.admin.links import list_of
from survey_platform.outbox import selectors
from survey_platform.outbox.models import Mail

registry.gauges.append(selectors.gauges)
registry.queues.append(
    registry.Queue("mail in trouble", "outbox.view_mail", selectors.troubled_mail, lambda: list_of(Mail, waiting="yes"))
)
