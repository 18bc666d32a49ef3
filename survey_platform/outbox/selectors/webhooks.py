from typing import Any

from cryptography.exceptions import InvalidTag
from django.core.exceptions import ValidationError
from django.db.models import Count, Model, Q, QuerySet
from django.utils import timezone

from survey_platform.access.checks import Actor
from survey_platform.access.roles import manager_permissions, roles_with
from survey_platform.foundations.contributions import contributed
from survey_platform.foundations.encryption import Seal
from survey_platform.outbox import errors, rules
from survey_platform.outbox.events import Event, Topic
from survey_platform.outbox.models import Delivery, Status, Subscription
from survey_platform.outbox.selectors.backlog import longest_due, troubled

MANAGE = "outbox.change_subscription"

# This is raw SQL because every completed response runs it, and the ORM builds it far slower than it runs.
_SUBSCRIBERS_SQL = """
    SELECT hook.id, hook.events
    FROM outbox_subscription hook
    JOIN accounts_user account ON account.id = hook.owner_id
    JOIN accounts_user_groups membership ON membership.user_id = account.id
    JOIN auth_group held ON held.id = membership.group_id
    WHERE hook.scope IN ('', %s) AND hook.is_active AND account.is_active
      AND (held.name IN ({managers}) OR (account.id = %s AND held.name IN ({holders})))
"""


def offered_events(user: Actor) -> list[Event]:
    return [event for event in contributed(Event) if user.has_perm(event.topic.permission)]


def offered_topics(user: Actor) -> list[Topic]:
    return list(dict.fromkeys(event.topic for event in offered_events(user)))


def row_in_scope(user: Actor, scope: str) -> Model | None:
    """Return the row, such as a survey, that a subscription's scope names, or `None` if the user cannot see it."""
    label, _, key = scope.partition(":")
    for topic in offered_topics(user):
        if topic.label == label and key.isprintable():
            try:
                row: Model | None = topic.visible(user).filter(pk=key).first()
            except (ValueError, ValidationError):
                return None
            return row if row and topic.scope_of(row) == scope else None
    return None


def subscribers(event: Event, source: Model) -> list[int]:
    """Return the ids of the subscriptions that want this event and whose owners may see its source."""
    topic = event.topic
    managers = roles_with(manager_permissions()[topic.model._meta.app_label])
    holders = roles_with(topic.permission)
    owner_id = getattr(source, topic.owner_field) if topic.owner_field else None
    rows = Subscription.objects.raw(
        _SUBSCRIBERS_SQL.format(managers=", ".join(["%s"] * len(managers)), holders=", ".join(["%s"] * len(holders))),
        [topic.scope_of(source), *managers, owner_id, *holders],
    )
    return sorted({row.pk for row in rows if event.name in row.events})


def data_of(delivery: Delivery, owner: Actor) -> dict[str, Any] | None:
    """Build a payload's `data` from the current subject. Return `None` if it is gone or hidden from the owner."""
    if delivery.is_test:
        return {"webhook_id": delivery.subscription_id} if owner.has_perm(MANAGE) else None
    topic = next((event.topic for event in offered_events(owner) if event.name == delivery.event), None)
    if topic and (subject := topic.visible_subjects(owner).filter(pk=delivery.subject_id).first()):
        return topic.describe(subject)
    return None


def signing_secrets(subscription: Subscription) -> list[str]:
    """Return the secret, and the previous one soon after a rotation. After `SECRET_KEY` changes, return none."""
    try:
        secrets: list[str] = Seal("webhook").open(subscription.sealed_secrets)
    except InvalidTag:
        return []
    return secrets if timezone.now() < subscription.rotated_at + rules.SECRET_OVERLAP else secrets[:1]


def visible_subscriptions(user: Actor) -> QuerySet[Subscription]:
    subscriptions = Subscription.objects.order_by("-pk")
    return subscriptions if user.is_superuser else subscriptions.filter(owner_id=user.pk)


def locked_subscription(user: Actor, subscription_id: int) -> Subscription:
    try:
        return visible_subscriptions(user).select_for_update().get(pk=subscription_id)
    except Subscription.DoesNotExist:
        raise errors.SubscriptionNotFound from None


def visible_deliveries(user: Actor) -> QuerySet[Delivery]:
    return Delivery.objects.filter(subscription__in=visible_subscriptions(user))


def troubled_deliveries(user: Actor) -> QuerySet[Delivery]:
    return troubled(visible_deliveries(user))


def next_delivery() -> int | None:
    """Return the most overdue delivery's id. Busy receivers are skipped, so a slow one delays only itself."""
    # This must be one statement, or senders that query at the same moment would miss each other's claims.
    in_flight = Delivery.objects.filter(status=Status.SENDING, due_at__gt=timezone.now())
    by_owner = in_flight.values("subscription__owner").annotate(senders=Count("*"))
    busy_owners = by_owner.filter(senders__gte=rules.SENDERS_FOR_ONE_OWNER).values("subscription__owner")
    busy = Subscription.objects.filter(Q(pk__in=in_flight.values("subscription")) | Q(owner__in=busy_owners))
    return longest_due(Delivery.objects.exclude(subscription__in=busy))
