import re
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from lifecycle import selectors
from lifecycle.admin.surveys import SurveyFilter
from lifecycle.models import Collector, Invitation
from lifecycle.services import invitations, surveys
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin, ServiceAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import button_action, related_list_column, status_column
from survey_platform.admin.filters import recent_filter
from survey_platform.admin.labels import multiline_text
from survey_platform.admin.links import link
from survey_platform.foundations.refusals import Refusal
from survey_platform.pages.forms import add_refusal, changed_values
from survey_platform.tables.admin.transfers import ask_for_import

CollectorFilter = recent_filter("collector", lambda user: selectors.managed_collectors(user).order_by("-pk"))


class InviteForm(forms.Form):
    emails = forms.CharField(
        label="Addresses",
        widget=forms.Textarea({"rows": 12, "cols": 60}),
        help_text="One a line, or with commas between.",
    )

    def clean_emails(self) -> list[str]:
        # A mail program copies people as: "Last, First" <address>
        entries = re.findall(r'(?:"[^"\n]*"|[^,;>\t\r\n])+>?', self.cleaned_data["emails"])
        emails = []
        for entry in filter(None, map(str.strip, entries)):
            emails += entry.split() if entry.count("@") > 1 and "<" not in entry else [entry]
        if len(emails) > invitations.MOST_AT_ONCE:
            raise forms.ValidationError(f"That is {len(emails)}. Invite at most {invitations.MOST_AT_ONCE} at a time.")
        return emails


class CollectorAdmin(ServiceAdmin[Collector]):
    list_display = ["name", "survey", "type", "is_active", "response_count"]
    list_filter = [SurveyFilter, "type", "is_active"]
    list_select_related = ["survey"]
    search_fields = ["name", "survey__title"]
    autocomplete_fields = ["survey"]
    ordering = ["-pk"]
    invited = related_list_column("invitations", "See who was invited", Invitation, "collector")
    visible_rows = staticmethod(selectors.managed_collectors)
    # Responses and counts refer to a collector, so it is deactivated and never deleted.
    can_delete = False

    def get_fields(self, request: HttpRequest, obj: Collector | None = None) -> list[Any]:
        own = ["name", "type", "is_active", "response_limit", "invite_only", "remind_after_days"]
        return [*(self.get_readonly_fields(request, obj) or ["survey"]), *own]

    def get_readonly_fields(self, request: HttpRequest, obj: Collector | None = None) -> list[Any]:
        return ["survey", "address", "snippet", "token", "response_count", "invited"] if obj else []

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return super().formfield_for_foreignkey(db_field, request, queryset=selectors.managed_surveys(user_of(request)))

    def save_model(self, request: HttpRequest, obj: Collector, form: Any, change: bool) -> None:
        if change:
            surveys.update_collector(actor=user_of(request), collector_id=obj.pk, **changed_values(form))
        else:
            values = dict(form.cleaned_data)
            obj.pk = surveys.create_collector(actor=user_of(request), survey_id=values.pop("survey").pk, **values).pk

    @admin.display(description="link")
    def address(self, collector: Collector) -> str:
        return link(collector.url, collector.url)

    @admin.display(description="embed code")
    def snippet(self, collector: Collector) -> str:
        return multiline_text(collector.embed_code or "Only a collector of the type Embedded can be put in a frame.")

    @button("Invite people…", permission="lifecycle.change_collector", asks=True)
    def invite(self, request: HttpRequest, collector: Collector) -> HttpResponse | str:
        form = InviteForm(request.POST or None)
        if form.is_valid():
            try:
                outcome = invitations.invite(actor=user_of(request), collector_id=collector.pk, **form.cleaned_data)
            except Refusal as refusal:
                add_refusal(form, refusal)
            else:
                skipped = {
                    "Already invited": outcome.repeated,
                    "Not an address": outcome.invalid,
                    "Unsubscribed": outcome.unsubscribed,
                }
                for reason, addresses in skipped.items():
                    if addresses:
                        messages.warning(request, f"{reason}: {', '.join(addresses)}")
                return f"Invited: {len(outcome.invited)}."
        text = "Each person gets one mail, with a link of their own."
        return self.ask(request, collector, form, title="Invite", text=text)

    @button("Invite from a file…", permission="lifecycle.change_collector", asks=True)
    def invite_from_file(self, request: HttpRequest, collector: Collector) -> HttpResponse:
        return ask_for_import(self, request, collector, "invitations", collector.pk)

    @button(
        "Remind those who have not answered",
        permission="lifecycle.change_collector",
        shown=lambda collector: collector.invitations.exists(),
    )
    def remind(self, request: HttpRequest, collector: Collector) -> str:
        return f"Reminded: {invitations.remind(actor=user_of(request), collector_id=collector.pk)}."


class InvitationAdmin(ReadOnlyAdmin[Invitation]):
    list_display = ["email", "collector", "state", "invited_at", "reminded_at", "done_on"]
    fields = ["email", "collector", "state", "invited_at", "reminded_at", "done_on"]
    list_filter = [CollectorFilter]
    list_select_related = ["collector"]
    search_fields = ["email"]
    ordering = ["-pk"]
    actions = ["revoke_selected"]
    state = status_column()

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invitation]:
        return Invitation.objects.filter(collector__in=selectors.managed_collectors(user_of(request)))

    @button("Revoke", permission="lifecycle.change_collector", shown=lambda row: not row.is_revoked and not row.done_on)
    def revoke(self, request: HttpRequest, invitation: Invitation) -> str:
        invitations.revoke(actor=user_of(request), collector_id=invitation.collector_id, invitation_id=invitation.pk)
        return "Its link no longer works."

    revoke_selected = button_action(revoke, done="Revoked")
