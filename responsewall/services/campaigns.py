from typing import Any

from django.db import IntegrityError, transaction

from responsewall import errors, rules, selectors
from responsewall.models import Campaign, WallTotal
from responsewall.services.verification import withdraw_links
from responsewall.states import Level
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.texts import unique_slug


@transaction.atomic
def create_campaign(*, actor: User, **values: Any) -> Campaign:
    require(actor, selectors.MODERATE)
    try:
        campaign = Campaign.objects.create(**_clean_values(Campaign(), {"slug": "", **values}))
    except IntegrityError:
        raise errors.SlugTaken from None
    WallTotal.objects.bulk_create(WallTotal(campaign=campaign, level=level) for level in Level.values)
    audit.record("responsewall.campaign.created", campaign, actor=actor, status=campaign.status)
    return campaign


@transaction.atomic
def update_campaign(*, actor: User, campaign_slug: str, **changes: Any) -> Campaign:
    require(actor, selectors.MODERATE)
    campaign = selectors.campaign_at(campaign_slug, lock=True)
    try:
        changed = save_changes(campaign, _clean_values(campaign, changes))
    except IntegrityError:
        raise errors.SlugTaken from None
    if changed:
        audit.record("responsewall.campaign.changed", campaign, actor=actor, fields=changed, status=campaign.status)
    return campaign


@transaction.atomic
def delete_campaign(*, actor: User, campaign_slug: str) -> None:
    """Delete a campaign with its replies and their votes, as the contract requires."""
    require(actor, selectors.MODERATE)
    campaign = selectors.campaign_at(campaign_slug, lock=True)
    # Locking the replies waits for any votes that are still being saved.
    count = len(campaign.replies.select_for_update().values_list("pk"))
    audit.record("responsewall.campaign.deleted", campaign, actor=actor, replies=count)
    withdraw_links(campaign.replies.values_list("pk", flat=True))
    campaign.delete()


def _clean_values(campaign: Campaign, values: dict[str, Any]) -> dict[str, Any]:
    if "trusted_domains" in values:
        values["trusted_domains"] = rules.clean_domains(values["trusted_domains"])
    if values.get("slug") == "":
        others = Campaign.objects.exclude(pk=campaign.pk)
        title = values.get("title", campaign.title)
        values["slug"] = unique_slug(
            title, fallback="campaign", is_taken=lambda slug: others.filter(slug=slug).exists()
        )
    return values
