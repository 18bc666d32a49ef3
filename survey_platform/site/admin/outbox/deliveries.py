from django.apps import apps
from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import capfirst

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import button_action, status_column
from survey_platform.admin.filters import queue_filter, recent_filter
from survey_platform.admin.links import change_url, link
from survey_platform.outbox.models import Delivery
from survey_platform.outbox.selectors import webhooks as selectors
from survey_platform.outbox.services import deliveries

SubscriptionFilter = recent_filter("webhook", selectors.visible_subscriptions, lookup="subscription")


class DeliveryAdmin(ReadOnlyAdmin[Delivery]):
    list_display = ["event", "subscription", "state", "tries", "last_error", "created_at"]
    list_filter = [
        queue_filter(selectors.troubled_deliveries, "Unsent, after an error"),
        *("status", SubscriptionFilter, "created_at"),
    ]
    list_select_related = ["subscription"]
    search_fields = ["event", "subject_id", "message_id"]
    ordering = ["-pk"]
    fields = [
        *("subscription", "event", "subject", "state", "last_error", "tries"),
        *("created_at", "due_at", "sent_at", "message_id"),
    ]
    actions = ["redeliver_selected"]
    state = status_column()
    visible_rows = staticmethod(selectors.visible_deliveries)

    @admin.display(description="about")
    def subject(self, delivery: Delivery) -> str:
        model = apps.get_model(delivery.subject_type)
        label = f"{capfirst(model._meta.verbose_name)} {delivery.subject_id}"
        return link(change_url(model(pk=delivery.subject_id)), label)

    @button("Redeliver", permission=selectors.MANAGE, shown=lambda delivery: delivery.can_be_redelivered)
    def redeliver(self, request: HttpRequest, delivery: Delivery) -> str:
        deliveries.redeliver(actor=user_of(request), delivery_id=delivery.pk)
        return "The delivery is queued. Reload this page to see how it went."

    redeliver_selected = button_action(redeliver, done="Queued again")
