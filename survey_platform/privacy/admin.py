from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.text import capfirst

from survey_platform.accounts.models import canonical_email
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.api.double_clicks import ShownOnce
from survey_platform.foundations.contributions import contributed_by_name
from survey_platform.foundations.refusals import Fault, Invalid, Refusal
from survey_platform.pages.forms import add_refusal
from survey_platform.privacy import selectors, services, wording
from survey_platform.privacy.findings import Findings, Mention
from survey_platform.privacy.models import Person
from survey_platform.responses.kinds import ResponseKind
from survey_platform.tables.cells import as_text

_TITLE = "Export or erase a person"
# The most rows that the page shows of each list. The management commands print them all.
_MOST_SHOWN = 200


class WhoForm(forms.Form):
    who = forms.CharField(
        label="E-mail address",
        max_length=254,
        help_text="Or an account's number.",
        widget=forms.TextInput({"class": "vTextField"}),
    )


@admin.register(Person)
class PersonAdmin(ReadOnlyAdmin[Person]):
    """The page that exports or erases a person. The address is posted, to keep it out of logs and browser history."""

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
                person = selectors.someone(user_of(request), form.cleaned_data["who"])
                context["found"] = found = Findings(person, request.POST.getlist("include"))
                if response := self._export_or_erase(request, found):
                    return response
            except Refusal as refusal:
                add_refusal(form, refusal)
        if "found" in context:
            context |= _preview_context(context["found"])
        fields = self.fields_of(form)
        return self.page(request, None, "admin/privacy/person.html", title=_TITLE, form=form, fields=fields, **context)

    def _export_or_erase(self, request: HttpRequest, found: Findings) -> HttpResponse | None:
        actor, email = user_of(request), found.person.email
        if "export" in request.POST:
            return HttpResponse(
                services.export_person(actor=actor, who=email, include=found.include),
                "application/json; charset=utf-8",
                headers={"Content-Disposition": 'attachment; filename="person.json"'},
            )
        if "erase" not in request.POST:
            return None
        if canonical_email(request.POST.get("confirmation", "")) != email:
            message = "Nothing was erased: the address that you typed to confirm is another."
            raise Invalid(Fault("confirmation", message))
        remains, mentions = found.remains, len(found.left_out)
        remaining = services.erase(actor=actor, found=found)
        if found.is_empty:
            messages.warning(request, wording.NOTHING_HELD)
            return redirect(request.path)
        messages.success(request, wording.ERASED)
        for warning in wording.still_there(remaining):
            messages.warning(request, warning)
        context = {"title": _TITLE, "mentions": mentions, "remains": remains, "most_shown": _MOST_SHOWN}
        return ShownOnce(request, "admin/privacy/erased.html", self.admin_site.each_context(request) | context)


def _preview_context(found: Findings) -> dict[str, Any]:
    """Build the preview. It counts only the rows that are certainly theirs, whichever mentions are ticked."""
    certain = Findings(found.person) if found.include else found
    return {
        "found": certain,
        "ticked": found.include,
        "mentions": [(mention, _mention_lines(mention)) for mention in certain.mentions[:_MOST_SHOWN]],
        "remains": certain.remains,
        "most_shown": _MOST_SHOWN,
    }


def _mention_lines(mention: Mention) -> list[tuple[str, str]]:
    """Return a mention as (label, text) pairs: a response's questions and answers, or any other row's columns."""
    content = mention.content
    if kind := contributed_by_name(ResponseKind).get(mention.holding.kind):
        labels = {item.name: str(item.label) for item in kind.definition_of(mention.record.row).items}
        answers = [(labels.get(name, name), value) for name, value in content["answers"].items()]
        shown = [("Answers to", content["to"]), *answers]
    else:
        shown = [(capfirst(key.replace("_", " ")), value) for key, value in content.items() if not key.endswith("id")]
    return [(name, as_text(value)) for name, value in shown if value not in (None, "")]
