from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from responsewall import selectors
from responsewall.models import Campaign, Reply
from responsewall.services import campaigns
from responsewall.states import CampaignStatus
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ServiceAdmin
from survey_platform.admin.columns import related_list_column, status_column
from survey_platform.admin.links import public_link
from survey_platform.pages.forms import LongTextField, changed_values


class DomainsField(forms.Field):
    widget = forms.Textarea({"rows": 3})

    def prepare_value(self, value: Any) -> str:
        return value if isinstance(value, str) else "\n".join(value or [])

    def to_python(self, value: Any) -> list[str]:
        return str(value or "").replace(",", " ").split()


class CampaignForm(forms.ModelForm[Campaign]):
    description = LongTextField(required=False)
    trusted_domains = DomainsField(
        required=False,
        help_text="One a line, like council.example.org; subdomains count. If there are any, only an address "
        "within them can verify a reply. If there are none, any address but the submitter's own can.",
    )


class CampaignAdmin(ServiceAdmin[Campaign]):
    form = CampaignForm
    list_display = ["title", "state", "wall", "replies"]
    list_filter = ["status"]
    search_fields = ["title", "slug"]
    readonly_fields = ["wall", "replies"]
    state = status_column(is_sortable=True)
    replies = related_list_column("replies", "See its replies", Reply, "campaign")

    def get_fields(self, request: HttpRequest, obj: Campaign | None = None) -> list[Any]:
        editable = ["title", "slug", "description", "status", "show_wall", "trusted_domains"]
        return [*self.readonly_fields, *editable] if obj else editable

    def get_queryset(self, request: HttpRequest) -> QuerySet[Campaign]:
        return selectors.all_campaigns()

    def save_model(self, request: HttpRequest, obj: Campaign, form: Any, change: bool) -> None:
        if change:
            campaigns.update_campaign(
                actor=user_of(request), campaign_slug=form.initial["slug"], **changed_values(form)
            )
        else:
            obj.pk = campaigns.create_campaign(actor=user_of(request), **form.cleaned_data).pk

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return (
            [f"{campaign}, with its replies ({campaign.replies.count()}) and their votes" for campaign in objs],
            {},
            set(),
            [],
        )

    def delete_model(self, request: HttpRequest, obj: Campaign) -> None:
        campaigns.delete_campaign(actor=user_of(request), campaign_slug=obj.slug)

    @admin.display(description="public page")
    def wall(self, campaign: Campaign) -> str:
        if campaign.status == CampaignStatus.DRAFT or not campaign.slug:
            return "Not public yet"
        return public_link(campaign.get_absolute_url())
