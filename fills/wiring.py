from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from fills import demo, hosting, privacy, recounts, selectors, webhooks
from fills.models import Appeal, Fill
from fills.services.points import open_wallet
from fills.tables import Fills, Ledger
from survey_platform import registry
from survey_platform.accounts.models import User
from survey_platform.accounts.roles import Role, grant
from survey_platform.admin.links import list_of

grant(Role, "fills.view_listing", "fills.view_fill")
grant([Role.ADMIN], selectors.OVERSEE, "fills.view_appeal", "fills.view_wallet", "fills.view_movement")

registry.events.append(webhooks.REVIEWED)
registry.overseers["fills"] = selectors.OVERSEE
registry.queues += [
    registry.Queue(
        "fills to review", "fills.view_fill", selectors.fills_to_review, lambda: list_of(Fill, waiting="yes")
    ),
    registry.Queue(
        "appeals to decide", selectors.OVERSEE, selectors.appeals_to_decide, lambda: list_of(Appeal, waiting="yes")
    ),
]
registry.recounts += [
    registry.Recount("Users' points", recounts.miscounted_wallets),
    registry.Recount("Fills' holds and payouts", recounts.miscounted_fills),
    registry.Recount("The ledger's sum", recounts.unbalanced_whole),
]
registry.demos.append(registry.Demo("fills", demo.add))


@receiver(post_save, sender=User)
def welcome(instance: User, created: bool, raw: bool, **kwargs: Any) -> None:
    """An account made without this signal, as by a fixture, gets its wallet when it first needs one."""
    if created and not raw:
        open_wallet(instance.pk)


registry.exports |= {Fills.name: Fills(), Ledger.name: Ledger()}
registry.holders.append(privacy.holdings)
registry.holds.setdefault(hosting.SURVEYS, []).append(privacy.responses_under_review)
