from typing import Any

from django.contrib import admin
from django.contrib.auth import update_session_auth_hash
from django.db.models import QuerySet
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse

from survey_platform.accounts import services
from survey_platform.accounts.forms import NewUserForm, SetPasswordForm, UserForm
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import user_of
from survey_platform.admin.base import ServiceAdmin
from survey_platform.admin.buttons import button
from survey_platform.forms import changes_in


@admin.register(User)
class UserAdmin(ServiceAdmin[User]):
    list_display = ["email", "name", "role_names", "is_active", "joined_at"]
    list_filter = ["is_active", "groups"]
    search_fields = ["email", "name"]
    ordering = ["email"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return User.objects.prefetch_related("groups")

    def get_fields(self, request: HttpRequest, obj: User | None = None) -> list[Any]:
        return ["email", "name", "is_active" if obj else "new_password", "roles"]

    def get_form(self, request: HttpRequest, obj: User | None = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **{**kwargs, "form": UserForm if obj else NewUserForm})

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        """Responses and points hang on an account, so it is disabled instead."""
        return False

    def save_model(self, request: HttpRequest, obj: User, form: ModelForm[User], change: bool) -> None:
        if change:
            services.update_user(actor=user_of(request), user_id=obj.pk, **changes_in(form))
        else:
            values = dict(form.cleaned_data)
            obj.pk = services.create_user(actor=user_of(request), password=values.pop("new_password"), **values).pk

    @admin.display(description="roles")
    def role_names(self, user: User) -> str:
        return ", ".join(user.roles)

    @button("Set a password", permission="accounts.change_user", asks=True)
    def set_password(self, request: HttpRequest, user: User) -> HttpResponse | str:
        form = SetPasswordForm(user, request.POST or None)
        if not form.is_valid():
            return self.ask(request, user, form, title="Set a password")
        form.actor = user_of(request)
        form.save()
        update_session_auth_hash(request, user)
        return f"{user} has a new password, and is signed out everywhere else."
