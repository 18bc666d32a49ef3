from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path

from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.api.refusals import Fault, Invalid, Refusal
from survey_platform.forms import add_refusal
from survey_platform.privacy import selectors, services
from survey_platform.privacy.models import Person


class WhoForm(forms.Form):
    who = forms.CharField(
        label="E-mail address",
        max_length=254,
        help_text="Or an account's number.",
        widget=forms.TextInput({"class": "vTextField"}),
    )


@admin.register(Person)
class PersonAdmin(ReadOnlyAdmin[Person]):
    """One page. It takes the address by POST, which keeps it out of logs and the browser's history."""

    def has_view_permission(self, request: HttpRequest, obj: Person | None = None) -> bool:
        return user_of(request).is_superuser

    def get_urls(self) -> list[URLPattern]:
        return [path("", self.admin_site.admin_view(self.changelist_view), name="privacy_person_changelist")]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        form, context = WhoForm(request.POST or None), dict[str, Any]()
        if form.is_valid():
            try:
                context["person"] = person = selectors.someone(user_of(request), form.cleaned_data["who"])
                context["held"] = [
                    (each, count) for each in selectors.holdings_of(person) if (count := each.rows.count())
                ]
                if done := self._act(request, person.email):
                    return done
            except Refusal as refusal:
                add_refusal(form, refusal)
        return self.page(
            request,
            None,
            "admin/privacy/person.html",
            title="Export or erase a person",
            form=form,
            fields=self.fields_of(form),
            **context,
        )

    def _act(self, request: HttpRequest, email: str) -> HttpResponse | None:
        if "export" in request.POST:
            data = services.export_person(actor=user_of(request), who=email)
            return HttpResponse(
                data,
                "application/json; charset=utf-8",
                headers={"Content-Disposition": 'attachment; filename="person.json"'},
            )
        if "erase" not in request.POST:
            return None
        if request.POST.get("confirmation", "").strip().lower() != email:
            raise Invalid(
                Fault("confirmation", "Nothing was erased: the address that you typed to confirm is another.")
            )
        left = services.erase_person(actor=user_of(request), who=email)
        messages.success(request, "The person is erased.")
        for place, count in left.items():
            messages.warning(request, f"The address is still in {count} of the {place}, which cannot change.")
        return redirect(request.path)
