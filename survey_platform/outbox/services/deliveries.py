"""Queues, sends and deletes webhook deliveries."""

import json
import logging
from collections.abc import Iterable
from datetime import timedelta
from http import HTTPStatus

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from survey_platform.access.checks import Actor, require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.outbox import errors
from survey_platform.outbox.events import TEST, Event
from survey_platform.outbox.models import Delivery, Status, Subscription
from survey_platform.outbox.selectors import webhooks as selectors
from survey_platform.outbox.services.sending import attempt
from survey_platform.outbox.services.subscriptions import pause_as_gone
from survey_platform.outbox.signatures import signed_headers
from survey_platform.outbox.targets import Target
from survey_platform.outbox.transports import http

logger = logging.getLogger(__name__)

_BATCH = 500
_HEADERS = {"Content-Type": "application/json", "User-Agent": "Survey-Platform-Webhooks"}


def announce(event: Event, source: Model, subject_ids: Iterable[object]) -> None:
    """Queue a delivery for each subscriber and subject, in the caller's transaction. `source` is like a survey."""
    subscribers, subject_type = selectors.subscribers(event, source), event.topic.subject_model._meta.label_lower
    deliveries = (
        Delivery(subscription_id=subscriber, event=event.name, subject_type=subject_type, subject_id=str(subject_id))
        for subject_id in subject_ids
        for subscriber in subscribers
    )
    Delivery.objects.bulk_create(deliveries, batch_size=_BATCH)


@transaction.atomic
def send_test(*, actor: Actor, subscription_id: int) -> Delivery:
    require(actor, selectors.MANAGE)
    subscription = selectors.locked_subscription(actor, subscription_id)
    audit.record("outbox.webhook.tested", subscription, actor=actor, owner_id=subscription.owner_id)
    return Delivery.objects.create(
        subscription=subscription,
        event=TEST,
        subject_type=subscription._meta.label_lower,
        subject_id=str(subscription.pk),
    )


@transaction.atomic
def redeliver(*, actor: Actor, delivery_id: int) -> None:
    """Queue a delivery again. It keeps its message id, so a receiver can detect a duplicate."""
    require(actor, selectors.MANAGE)
    delivery = selectors.visible_deliveries(actor).select_for_update().filter(pk=delivery_id).first()
    if delivery is None:
        raise errors.DeliveryNotFound
    if not delivery.can_be_redelivered:
        raise errors.AlreadyOnItsWay
    if not (delivery.subscription.is_active or delivery.is_test):
        raise errors.SubscriptionPaused
    save_changes(delivery, {"status": Status.QUEUED, "due_at": timezone.now()})
    audit.record("outbox.delivery.redelivered", delivery, actor=actor, owner_id=delivery.subscription.owner_id)


def deliver_next() -> bool:
    """Try to send one delivery that is due, and return whether there was one."""
    delivery_id = selectors.next_delivery()
    if delivery_id is not None:
        attempt(Delivery, delivery_id, _send)
    return delivery_id is not None


def forget_old_deliveries() -> None:
    """Delete finished deliveries older than `WEBHOOK_KEEP_DAYS`, in small batches so as not to block writers."""
    old = Delivery.objects.filter(created_at__lt=timezone.now() - timedelta(days=settings.WEBHOOK_KEEP_DAYS))
    while batch := list(old.filter(due_at=None).values_list("pk", flat=True)[:_BATCH]):
        Delivery.objects.filter(pk__in=batch, due_at=None).delete()


def _send(delivery: Delivery) -> None:
    subscription = Subscription.objects.select_related("owner").filter(pk=delivery.subscription_id).first()
    if subscription is None or not (subscription.is_active or delivery.is_test):
        raise errors.Withdrawn("Its webhook was paused.")
    body, secrets = _build_payload(delivery, subscription.owner), selectors.signing_secrets(subscription)
    if not secrets:
        raise errors.Undelivered("It cannot be signed: SECRET_KEY has changed. Rotate the secret.", permanent=True)
    headers = _HEADERS | signed_headers(str(delivery.message_id), timezone.now(), body, secrets)
    reply = http.post(Target.parse(subscription.url), body, headers)
    if reply.status == HTTPStatus.GONE:
        pause_as_gone(subscription)
        raise errors.Undelivered("The receiver answered 410 Gone, which pauses the webhook.", permanent=True)
    if not 200 <= reply.status < 300:
        hint = " Redirects are not followed." if 300 <= reply.status < 400 else ""
        raise errors.Undelivered(
            f"The receiver answered {reply.status}.{hint}", permanent=False, wait=reply.retry_after
        )


def _build_payload(delivery: Delivery, owner: Actor) -> bytes:
    try:
        data = selectors.data_of(delivery, owner)
        payload = {"type": delivery.event, "timestamp": delivery.created_at, "data": data}
        body = json.dumps(payload, cls=DjangoJSONEncoder, separators=(",", ":"), allow_nan=False)
    except Exception:
        # If it propagated, the delivery would be retried for ever, with no error to show.
        logger.exception("The payload of %s could not be built", delivery)
        raise errors.Undelivered("Its payload could not be built. The site's log says why.", permanent=False) from None
    if data is None:
        raise errors.Withdrawn("What it is about is gone, or the webhook's owner may no longer see it.")
    return body.encode()
