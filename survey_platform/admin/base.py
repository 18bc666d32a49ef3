from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, TypeVar

from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME, AdminForm
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Model, QuerySet
from django.forms import BaseForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.utils.text import capfirst

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.buttons import Button
from survey_platform.admin.forms import ServiceAdminForm
from survey_platform.admin.links import change_url, changelist_url
from survey_platform.admin.paging import LimitedCountPaginator, page_number
from survey_platform.api.converters import IdConverter
from survey_platform.api.failures import render_refusal
from survey_platform.api.idempotency import new_form_key
from survey_platform.audit.selectors import history
from survey_platform.foundations.refusals import MethodNotAllowed, Refusal
from survey_platform.foundations.times import read_moment

M = TypeVar("M", bound=Model)

_HISTORY_SHOWN = 200


class ServiceAdmin(admin.ModelAdmin[M]):
    """A `ModelAdmin` that saves through services, shows their refusals, and uses the audit trail as its history."""

    change_form_template = "admin/service/change_form.html"
    list_per_page = 50
    list_max_show_all = 0
    show_full_result_count = False
    view_on_site = False
    show_facets = admin.ShowFacets.NEVER
    # Set one to False to deny it to everybody, whatever their permissions.
    can_add = can_change = can_delete = True
    # A selector that returns the rows that a user may see. Without it, they see all.
    visible_rows: Callable[[User], QuerySet[Any]] | None = None

    def get_queryset(self, request: HttpRequest) -> QuerySet[M]:
        return self.visible_rows(user_of(request)) if self.visible_rows else super().get_queryset(request)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.can_add and super().has_add_permission(request)

    def has_change_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return self.can_change and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: M | None = None) -> bool:
        return self.can_delete and super().has_delete_permission(request, obj)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return super().changelist_view(request, {"title": capfirst(self.opts.verbose_name_plural)})

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        """Fill in the full count of an unfiltered list, or Django would offer a needless "Show all" link."""
        changelist = super().get_changelist_instance(request)
        if not (changelist.query or changelist.has_active_filters):
            changelist.full_result_count = changelist.result_count
        return changelist

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        try:
            return super().changeform_view(request, *args, **kwargs)
        except Refusal as refusal:
            # The transaction was rolled back. A second pass renders the form with the input and the error.
            vars(request)["refusal"] = refusal
            return super().changeform_view(request, *args, **kwargs)

    def get_form(self, request: HttpRequest, obj: M | None = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)
        return type(form)(form.__name__, (ServiceAdminForm, form), {"refusal": vars(request).get("refusal")})

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        """Prefill only autocomplete fields from the query string. Django would accept any field, unchecked."""
        chosen = set(self.autocomplete_fields) & set(request.GET)
        return {name: IdConverter().to_python(request.GET[name]) for name in chosen}

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        try:
            return super().delete_view(request, object_id, extra_context)
        except Refusal as refusal:
            messages.error(request, refusal.message)
            return redirect(changelist_url(self.model))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """List only the objects themselves. The service deletes related rows, and Django would load them all."""
        return [str(obj) for obj in objs], {}, set(), []

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Allow only the lookups of `list_filter`. Django allows any column, which could reveal a hidden value."""
        name, _, operator = lookup.partition("__")
        allowed = [getattr(list_filter, "parameter_name", list_filter) for list_filter in self.list_filter]
        if lookup in allowed or name not in allowed:
            return lookup in allowed
        if operator in ("gte", "lt"):
            with suppress(ValidationError):
                return bool(read_moment(value))
            return False
        return operator in ("", "exact", "id__exact", "isnull")

    def get_paginator(
        self, request: HttpRequest, queryset: QuerySet[M], per_page: int, *args: Any, **kwargs: Any
    ) -> Any:
        if not queryset.ordered:  # An autocomplete, unlike a list, does not apply `ordering`.
            queryset = queryset.order_by(*self.get_ordering(request), "-pk")
        return LimitedCountPaginator(queryset, per_page, page=page_number(request))

    def _skip_admin_log(self, *args: Any, **kwargs: Any) -> Any:
        """Write no `LogEntry`, because it would store the object's name, which may be a person's."""

    log_addition = log_change = log_deletions = _skip_admin_log

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        obj = self._get_visible_object(request, object_id)
        events = history(obj)[:_HISTORY_SHOWN]
        return self.page(request, obj, "admin/service/history.html", title="History", events=events)

    @cached_property
    def buttons(self) -> Sequence[Button]:
        members = [member for base in reversed(type(self).__mro__) for member in vars(base).values()]
        return [member.button for member in members if isinstance(getattr(member, "button", None), Button)]

    def get_urls(self) -> list[URLPattern]:
        prefix = f"{self.opts.app_label}_{self.opts.model_name}"
        button_urls = [
            path(f"<path:object_id>/{button.name}/", self._button_view(button), name=f"{prefix}_{button.name}")
            for button in self.buttons
        ]
        return button_urls + super().get_urls()

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if obj := context["original"]:
            # After an error `obj` holds unsaved input, and buttons act on the stored row, so they are hidden.
            allowed = (
                [] if context["errors"] else [button for button in self.buttons if button.is_allowed(request.user)]
            )
            context["buttons"] = [button for button in allowed if button.shown(obj)]
        return super().render_change_form(request, context, *args, **kwargs)

    def page(self, request: HttpRequest, obj: M | None, template: str, **context: Any) -> HttpResponse:
        shared = {**self.admin_site.each_context(request), "opts": self.opts, "original": obj, "subtitle": obj}
        return TemplateResponse(request, template, shared | context)

    def fields_of(self, form: BaseForm) -> AdminForm:
        return AdminForm(form, [(None, {"fields": list(form.fields)})], {})  # type: ignore[arg-type]

    def ask(self, request: HttpRequest, obj: M | None, form: BaseForm, *, title: str, text: str = "") -> HttpResponse:
        """Render the form in which a button asks for input or confirmation."""
        context = {"title": title, "text": text, "form": form, "fields": self.fields_of(form), "key": new_form_key()}
        return self.page(request, obj, "admin/service/ask.html", **context)

    def for_each(self, request: HttpRequest, rows: QuerySet[M], act: Callable[[M], object], *, done: str) -> None:
        """Call `act` on each selected row separately, and report how many succeeded and why others were refused."""
        refused: Counter[str] = Counter()
        chosen = list(rows.filter(pk__in=request.POST.getlist(ACTION_CHECKBOX_NAME)))
        for row in chosen:
            try:
                act(row)
            except Refusal as refusal:
                refused[refusal.message] += 1
        if succeeded := len(chosen) - refused.total():
            messages.success(request, f"{done}: {succeeded}.")
        for message, times in refused.items():
            messages.warning(request, f"Left alone: {times}. {message}")

    def _button_view(self, button: Button) -> Any:
        view = partial(self._run_button, button)
        vars(view)["pressed_on"] = "" if button.asks else "../change/"
        return self.admin_site.admin_view(view)

    def _run_button(self, button: Button, request: HttpRequest, object_id: str) -> HttpResponse:
        if request.method != "POST" and not button.asks:
            return render_refusal(request.path, MethodNotAllowed(request.method, ["POST"]))
        obj = self._get_visible_object(request, object_id)
        if not button.is_allowed(request.user):
            raise PermissionDenied
        try:
            outcome: HttpResponse | str = getattr(self, button.name)(request, obj)
        except Refusal as refusal:
            messages.error(request, refusal.message)
        else:
            if not isinstance(outcome, str):
                return outcome
            messages.success(request, outcome)
        return redirect(change_url(obj))

    def _get_visible_object(self, request: HttpRequest, object_id: str) -> M:
        if not self.has_view_permission(request):
            raise PermissionDenied
        obj = self.get_object(request, unquote(object_id))
        if obj is None:
            raise Http404
        return obj


class ReadOnlyAdmin(ServiceAdmin[M]):
    """An admin without add, change or delete forms. Its rows change only through buttons and actions."""

    can_add = can_change = can_delete = False
