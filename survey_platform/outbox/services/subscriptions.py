"""Manages webhooks. Only the owner may edit one, but a `SUPER_ADMIN` may also pause, rotate or delete it."""

from collections.abc import Iterator
from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from survey_platform.access.checks import Actor, require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.encryption import Seal
from survey_platform.foundations.refusals import AccessDenied, Fault, Invalid
from survey_platform.outbox.addresses import is_permitted
from survey_platform.outbox.models import Subscription
from survey_platform.outbox.selectors import webhooks as selectors
from survey_platform.outbox.signatures import new_secret
from survey_platform.outbox.targets import NOT_PERMITTED, Target


@transaction.atomic
def create_subscription(*, actor: Actor, name: str, url: str, events: list[str], scope: str = "") -> Subscription:
    require(actor, selectors.MANAGE)
    _validate(actor, url=url, events=events, scope=scope)
    subscription = Subscription.objects.create(
        owner_id=actor.pk,
        name=name,
        url=url,
        events=events,
        scope=scope,
        sealed_secrets=Seal("webhook").close([new_secret()]),
    )
    _audit("created", subscription, actor, events=events, scope=scope)
    return subscription


@transaction.atomic
def update_subscription(*, actor: Actor, subscription_id: int, **changes: Any) -> None:
    subscription = _lock_for_change(actor, subscription_id)
    if subscription.owner_id != actor.pk:
        raise AccessDenied("Only its owner can change a webhook.")
    _validate(actor, **{name: changes.get(name, getattr(subscription, name)) for name in ["url", "events", "scope"]})
    if changed := save_changes(subscription, changes):
        _audit("changed", subscription, actor, fields=changed, events=subscription.events, scope=subscription.scope)


@transaction.atomic
def rotate_secret(*, actor: Actor, subscription_id: int) -> None:
    subscription = _lock_for_change(actor, subscription_id)
    secrets = [new_secret(), *selectors.signing_secrets(subscription)[:1]]
    save_changes(subscription, {"sealed_secrets": Seal("webhook").close(secrets), "rotated_at": timezone.now()})
    _audit("secret_rotated", subscription, actor)


@transaction.atomic
def set_active(*, actor: Actor, subscription_id: int, is_active: bool) -> None:
    subscription = _lock_for_change(actor, subscription_id)
    if save_changes(subscription, {"is_active": is_active}):
        _audit("resumed" if is_active else "paused", subscription, actor)


@transaction.atomic
def pause_as_gone(subscription: Subscription) -> None:
    """Pause a webhook whose receiver answered 410 Gone, unless its URL has been changed since."""
    if Subscription.objects.filter(pk=subscription.pk, url=subscription.url, is_active=True).update(is_active=False):
        _audit("paused", subscription, None, by="receiver")


@transaction.atomic
def delete_subscription(*, actor: Actor, subscription_id: int) -> None:
    """Delete a webhook and all of its deliveries, whether they were sent or not."""
    subscription = _lock_for_change(actor, subscription_id)
    _audit("deleted", subscription, actor)
    subscription.delete()


def _lock_for_change(actor: Actor, subscription_id: int) -> Subscription:
    require(actor, selectors.MANAGE)
    return selectors.locked_subscription(actor, subscription_id)


def _validate(owner: Actor, *, url: str, events: list[str], scope: str) -> None:
    if faults := [*_url_faults(url), *_scope_and_event_faults(owner, events, scope)]:
        raise Invalid(*faults)


def _url_faults(url: str) -> Iterator[Fault]:
    """Check the URL's syntax and any literal IP address. A host name is resolved and checked at each delivery."""
    try:
        address = Target.parse(url).literal_address
    except ValueError as error:
        yield Fault("url", str(error))
    else:
        if address and not is_permitted(address, settings.WEBHOOK_ALLOWED_NETWORKS):
            yield Fault("url", NOT_PERMITTED)


def _scope_and_event_faults(owner: Actor, events: list[str], scope: str) -> Iterator[Fault]:
    possible = selectors.offered_events(owner)
    if scope:
        row = selectors.row_in_scope(owner, scope)
        if row is None:
            yield Fault("scope", "Must be something that you may see.")
            return
        possible = [event for event in possible if isinstance(row, event.topic.model)]
    names = [event.name for event in possible]
    if not events or not set(events) <= set(names):
        yield Fault("events", f"Choose among what can happen there: {', '.join(names)}.")


def _audit(event: str, subscription: Subscription, actor: Actor | None, **details: Any) -> None:
    audit.record(f"outbox.webhook.{event}", subscription, actor=actor, owner_id=subscription.owner_id, **details)
