from typing import Any

from django.contrib import admin
from django.contrib.auth import update_session_auth_hash
from django.db.models import Exists, OuterRef, QuerySet
from django.forms import Form, ModelForm
from django.http import HttpRequest, HttpResponse

from survey_platform.accounts import services
from survey_platform.accounts.forms import NewUserForm, SetPasswordForm, UserForm
from survey_platform.accounts.models import ApiKey, Authenticator, User
from survey_platform.accounts.selectors import user_of
from survey_platform.accounts.services import keys, two_step
from survey_platform.admin.base import ReadOnlyAdmin, ServiceAdmin
from survey_platform.admin.buttons import button
from survey_platform.pages.forms import changed_values


@admin.register(User)
class UserAdmin(ServiceAdmin[User]):
    list_display = ["email", "name", "role_names", "has_two_step", "is_active", "joined_at"]
    list_filter = ["is_active", "groups"]
    search_fields = ["email", "name"]
    ordering = ["email"]
    # Responses and points refer to an account, so it is disabled instead of deleted.
    can_delete = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        has_app = Exists(Authenticator.objects.filter(user=OuterRef("pk")))
        return User.objects.prefetch_related("groups").annotate(has_app=has_app)

    def get_fields(self, request: HttpRequest, obj: User | None = None) -> list[Any]:
        return ["email", "name", "is_active" if obj else "new_password", "roles"]

    def get_form(self, request: HttpRequest, obj: User | None = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **{**kwargs, "form": UserForm if obj else NewUserForm})

    def save_model(self, request: HttpRequest, obj: User, form: ModelForm[User], change: bool) -> None:
        if change:
            services.update_user(actor=user_of(request), user_id=obj.pk, **changed_values(form))
        else:
            values = dict(form.cleaned_data)
            obj.pk = services.create_user(actor=user_of(request), password=values.pop("new_password"), **values).pk

    @admin.display(description="roles")
    def role_names(self, user: User) -> str:
        return ", ".join(user.roles)

    @admin.display(description="two-step", boolean=True, ordering="has_app")
    def has_two_step(self, user: Any) -> bool:
        return bool(user.has_app)

    @button("Set a password", permission="accounts.change_user", asks=True)
    def set_password(self, request: HttpRequest, user: User) -> HttpResponse | str:
        form = SetPasswordForm(user, request.POST or None)
        if not form.is_valid():
            return self.ask(request, user, form, title="Set a password")
        form.actor = user_of(request)
        form.save()
        update_session_auth_hash(request, user)
        return f"{user} has a new password and no API keys, and is signed out everywhere else."

    @button("Reset two-step sign-in", permission="accounts.change_user", shown=lambda user: user.has_app, asks=True)
    def reset_two_step(self, request: HttpRequest, user: User) -> HttpResponse | str:
        if request.method != "POST":
            text = (
                "This removes their authenticator, recovery codes and API keys, and signs them out. Whoever has their "
                "password can then sign in, so first make sure who is asking, by other means than e-mail."
            )
            return self.ask(request, user, Form(), title="Reset two-step sign-in", text=text)
        two_step.reset(actor=user_of(request), user=user)
        return f"{user} has no authenticator and no API keys now, and is signed out everywhere."


@admin.register(ApiKey)
class ApiKeyAdmin(ReadOnlyAdmin[ApiKey]):
    """Lets a `SUPER_ADMIN` list and revoke everyone's API keys. Only a key's owner can create it."""

    list_display = fields = ("name", "user", "ending", "is_read_only", "created_at", "expires_at", "last_used_at")
    search_fields = ["name", "user__email", "ending"]
    ordering = ["-pk"]
    actions = ["revoke"]

    @admin.action(description="Revoke the selected keys")
    def revoke(self, request: HttpRequest, rows: QuerySet[ApiKey]) -> None:
        self.for_each(request, rows, lambda key: keys.revoke(actor=user_of(request), key_id=key.pk), done="Revoked")
