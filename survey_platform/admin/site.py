from collections.abc import Callable
from functools import wraps
from typing import Any

from django.conf import settings
from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import PasswordChangeView
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.decorators import method_decorator

from survey_platform.accounts.forms import AdminSignInForm, OwnPasswordForm
from survey_platform.accounts.pages import pending_sign_in
from survey_platform.accounts.pages.redirects import redirect_to_sign_in
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.queues import Queue
from survey_platform.api.double_clicks import deduplicate_posts
from survey_platform.foundations.contributions import contributed

_MOST_COUNTED = 1000


class Site(admin.AdminSite):
    site_header = site_title = settings.SITE_NAME
    index_title = "Dashboard"
    login_form = AdminSignInForm

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self.model_order: list[Any] = []
        # Django's bulk delete would bypass the services.
        self.disable_action("delete_selected")

    def register(self, model_or_iterable: Any, admin_class: Any = None, **options: Any) -> None:
        super().register(model_or_iterable, admin_class, **options)
        self.model_order += [model_or_iterable] if isinstance(model_or_iterable, type) else model_or_iterable

    def get_urls(self) -> list[Any]:
        """Leave out "view on site", which would tell any staff user the URL of any row, even a private one."""
        return [pattern for pattern in super().get_urls() if getattr(pattern, "name", "") != "view_on_site"]

    def admin_view(self, view: Callable[..., Any], cacheable: bool = False) -> Any:
        """Handle double clicks and signed-out POSTs. A view's `pressed_on` is the relative URL of its form's page."""
        protected_view = super().admin_view(view, cacheable)

        @wraps(protected_view)
        def wrapper(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            if request.method == "POST" and not self.has_permission(request) and view != self.logout:
                return redirect_to_sign_in(request, page=getattr(view, "pressed_on", ""), login_url="admin:login")
            return protected_view(request, *args, **kwargs)

        return deduplicate_posts(wrapper)

    @method_decorator([login_not_required, deduplicate_posts])
    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        response = super().login(request, extra_context)
        context = getattr(response, "context_data", {})
        return pending_sign_in.respond_to_refusal(request, response, context.get("form"), then=context.get("next", ""))

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> TemplateResponse:
        user = user_of(request)
        queues = [queue.summary(user, _MOST_COUNTED) for queue in contributed(Queue) if user.has_perm(queue.permission)]
        return super().index(request, {"queues": queues, "most_counted": _MOST_COUNTED})

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        is_mail_local = not settings.SMTP and request.user.has_perm("outbox.view_mail")
        return super().each_context(request) | {"mail_stays_here": is_mail_local}

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return PasswordChangeView.as_view(
            form_class=OwnPasswordForm,
            success_url=reverse("admin:password_change_done"),
            extra_context=self.each_context(request),
        )(request)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """List the `CONTRACT_APPS` first, and each app's models in the order in which they were registered."""
        app_order = {label: index for index, label in enumerate(settings.CONTRACT_APPS)}
        apps = super().get_app_list(request, app_label)
        for app in apps:
            app["models"].sort(key=lambda entry: self.model_order.index(entry["model"]))
        return sorted(apps, key=lambda app: app_order.get(app["app_label"], len(app_order)))
