from typing import Any

from django.contrib import admin, messages
from django.forms import Form
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ServiceAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import related_list_column
from survey_platform.admin.labels import status_badge
from survey_platform.admin.links import change_url
from survey_platform.outbox.models import Delivery, Subscription
from survey_platform.outbox.selectors import webhooks as selectors
from survey_platform.outbox.services import deliveries, subscriptions
from survey_platform.outbox.targets import Target
from survey_platform.pages.forms import changed_values
from survey_platform.site.admin.outbox.forms import EVERYTHING, SubscriptionForm, scope_label


class SubscriptionAdmin(ServiceAdmin[Subscription]):
    form = SubscriptionForm
    list_display = ["name", "host", "state", "event_names", "owner", "log"]
    list_filter = ["is_active"]
    list_select_related = ["owner"]
    search_fields = ["name"]
    readonly_fields = ["state", "secret", "log"]
    log = related_list_column("deliveries", "See its deliveries", Delivery, "subscription")
    visible_rows = staticmethod(selectors.visible_subscriptions)

    def has_change_permission(self, request: HttpRequest, obj: Subscription | None = None) -> bool:
        return super().has_change_permission(request, obj) and (obj is None or obj.owner_id == request.user.pk)

    def get_fields(self, request: HttpRequest, obj: Subscription | None = None) -> list[Any]:
        editable = ["name", "url", "scope", "events"]
        if obj is None:
            return editable
        if self.has_change_permission(request, obj):
            return [*editable, *self.readonly_fields]
        # A URL's path is often a credential, so like the secret it is shown only to the owner.
        return ["name", "owner", "host", "scope_name", "event_names", "state", "log"]

    def get_form(
        self, request: HttpRequest, obj: Subscription | None = None, change: bool = False, **kwargs: Any
    ) -> Any:
        form = super().get_form(request, obj, change, **kwargs)
        form.owner = user_of(request)
        return form

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"scope": request.GET.get("scope", "")}

    def save_model(self, request: HttpRequest, obj: Subscription, form: Any, change: bool) -> None:
        if change:
            subscriptions.update_subscription(actor=user_of(request), subscription_id=obj.pk, **changed_values(form))
        else:
            obj.pk = subscriptions.create_subscription(actor=user_of(request), **form.cleaned_data).pk

    def response_post_save_add(self, request: HttpRequest, obj: Subscription) -> Any:
        """Redirect to the new webhook's page, because its owner needs the signing secret next."""
        return redirect(change_url(obj))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return [f"{subscription}, with its deliveries" for subscription in objs], {}, set(), []

    def delete_model(self, request: HttpRequest, obj: Subscription) -> None:
        subscriptions.delete_subscription(actor=user_of(request), subscription_id=obj.pk)

    @admin.display(description="status", ordering="is_active")
    def state(self, subscription: Subscription) -> str:
        return status_badge("active" if subscription.is_active else "paused")

    @admin.display(description="receiver")
    def host(self, subscription: Subscription) -> str:
        return Target.parse(subscription.url).authority

    @admin.display(description="events")
    def event_names(self, subscription: Subscription) -> str:
        return ", ".join(subscription.events)

    @admin.display(description="for")
    def scope_name(self, subscription: Subscription) -> str:
        row = selectors.row_in_scope(subscription.owner, subscription.scope)
        return scope_label(row) if row else subscription.scope or EVERYTHING

    @admin.display(description="signing secret")
    def secret(self, subscription: Subscription) -> str:
        secrets = selectors.signing_secrets(subscription)
        if not secrets:
            return "It cannot be read, because SECRET_KEY has changed. Rotate it."
        return format_html('<details><summary>Show</summary><code class="typed">{}</code></details>', secrets[0])

    @button("Send a test", permission=selectors.MANAGE)
    def test(self, request: HttpRequest, subscription: Subscription) -> HttpResponse:
        delivery = deliveries.send_test(actor=user_of(request), subscription_id=subscription.pk)
        messages.success(request, "The test is queued. Reload this page to see how it went.")
        return redirect(change_url(delivery))

    @button("Pause", permission=selectors.MANAGE, shown=lambda subscription: subscription.is_active)
    def pause(self, request: HttpRequest, subscription: Subscription) -> str:
        subscriptions.set_active(actor=user_of(request), subscription_id=subscription.pk, is_active=False)
        return "The webhook is paused. What happens meanwhile will not be sent."

    @button("Resume", permission=selectors.MANAGE, shown=lambda subscription: not subscription.is_active)
    def resume(self, request: HttpRequest, subscription: Subscription) -> str:
        subscriptions.set_active(actor=user_of(request), subscription_id=subscription.pk, is_active=True)
        return "The webhook is active again."

    @button("Rotate the secret", permission=selectors.MANAGE, asks=True)
    def rotate(self, request: HttpRequest, subscription: Subscription) -> HttpResponse | str:
        if request.method != "POST":
            text = "For 24 hours each delivery is signed with both the old and the new secret. Then the old one ends."
            return self.ask(request, subscription, Form(), title="Rotate the secret", text=text)
        subscriptions.rotate_secret(actor=user_of(request), subscription_id=subscription.pk)
        return "The secret is new. The receiver needs it within 24 hours."
