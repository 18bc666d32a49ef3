from django import forms
from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse

from fills import errors
from fills.models import Movement, Wallet
from fills.selectors import OVERSEE
from fills.services.points import adjust_points
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ReadOnlyAdmin
from survey_platform.admin.buttons import button
from survey_platform.admin.columns import related_list_column
from survey_platform.admin.filters import RecentFilter
from survey_platform.api.idempotency import once_for_form
from survey_platform.api.serializers import LARGEST_INTEGER
from survey_platform.tables.admin.transfers import ExportAdmin


class AdjustmentForm(forms.Form):
    amount = forms.IntegerField(
        min_value=-LARGEST_INTEGER, max_value=LARGEST_INTEGER, help_text="A negative amount takes points back."
    )
    reason = forms.CharField(max_length=255, help_text="The user sees it in their log. It cannot be changed.")

    def clean_amount(self) -> int:
        if self.cleaned_data["amount"] == 0:
            raise forms.ValidationError("Must not be 0.")
        return int(self.cleaned_data["amount"])


class WalletAdmin(ReadOnlyAdmin[Wallet]):
    list_display = ["user", "points", "activity_points"]
    list_select_related = ["user"]
    search_fields = ["user__email", "user__name"]
    ordering = ["-pk"]
    fields = ["points", "activity_points", "entries"]
    entries = related_list_column("ledger", "See this user's entries", Movement, "user")

    @button("Grant or take back points…", permission=OVERSEE, asks=True)
    def adjust(self, request: HttpRequest, wallet: Wallet) -> HttpResponse | str:
        form = AdjustmentForm(request.POST or None)
        if form.is_valid():
            values = form.cleaned_data
            try:
                once_for_form(
                    request, values, lambda: adjust_points(actor=user_of(request), user_id=wallet.pk, **values)
                )
                return f"The balance has changed by {values['amount']:+}."
            except errors.NotEnoughPoints as refusal:
                form.add_error("amount", refusal.message)
        return self.ask(request, wallet, form, title="Adjust points", text=f"They have {wallet.points} now.")


class UserFilter(RecentFilter):
    title = parameter_name = "user"

    def rows(self, user: User) -> QuerySet[User]:
        return User.objects.filter(pk=self.parse(self.value() or ""))  # type: ignore[misc]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Movement]) -> QuerySet[Movement]:
        user_id = self.parse(self.value() or "")
        return queryset.filter(Q(payer=user_id) | Q(payee=user_id)) if self.value() else queryset


class MovementAdmin(ExportAdmin[Movement], ReadOnlyAdmin[Movement]):
    export_name = "ledger"
    list_display = ["created_at", "amount", "comes_from", "goes_to", "reason"]
    list_filter = [UserFilter, "kind", "created_at"]
    list_select_related = ["payer", "payee"]
    ordering = ["-pk"]
    fields = ["created_at", "amount", "comes_from", "goes_to", "reason", "fill"]

    @admin.display(description="from")
    def comes_from(self, entry: Movement) -> str:
        return str(entry.payer or entry.get_source_display())

    @admin.display(description="to")
    def goes_to(self, entry: Movement) -> str:
        return str(entry.payee or entry.get_destination_display())
