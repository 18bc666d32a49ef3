from django.utils.translation import gettext_lazy as _

from responsewall import demo, privacy, selectors, webhooks
from responsewall.admin.replies import queue_url
from responsewall.tables import Replies
from survey_platform import registry
from survey_platform.accounts.roles import Role, grant

grant(
    [Role.INFLUENCE_ADMIN, Role.MAP_ADMIN],
    selectors.MODERATE,
    *(f"responsewall.{verb}_campaign" for verb in ["view", "add", "change", "delete"]),
    *("responsewall.view_reply", "responsewall.delete_reply"),
    *("outbox.view_mail", "outbox.send_mail"),
)

registry.events.append(webhooks.APPROVED)
registry.overseers["responsewall"] = selectors.MODERATE
registry.queues.append(
    registry.Queue("replies to moderate", selectors.MODERATE, lambda user: selectors.pending_replies(), queue_url)
)
registry.recounts.append(registry.Recount("Replies' upvote counts", selectors.miscounted_replies))
registry.recounts.append(registry.Recount("Walls' totals", selectors.miscounted_totals))
registry.demos.append(registry.Demo("responsewall", demo.add))
registry.shelves.append(registry.Shelf(_("Campaigns"), selectors.open_campaigns))
registry.exports[Replies.name] = Replies()
registry.holders.append(privacy.holdings)
registry.address_keepers.append(privacy.forget_addresses)
