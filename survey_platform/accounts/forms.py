from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.http import HttpResponse
from django.utils.translation import gettext_lazy as _

from survey_platform.accounts import services
from survey_platform.accounts.models import User
from survey_platform.accounts.roles import Role
from survey_platform.api.address import client_address
from survey_platform.api.refusals import RateLimited, Refusal
from survey_platform.texts import validate_plain_address

_PASSWORD_HINT = _("At least 8 characters, and not a common one.")
_ROLE_CHOICES = [
    (Role.CREATOR, "CREATOR: makes surveys and interviews, and sees their results"),
    (Role.INFLUENCE_ADMIN, "INFLUENCE_ADMIN: runs campaigns and moderates the wall"),
    (Role.MAP_ADMIN, "MAP_ADMIN: the same as INFLUENCE_ADMIN"),
    (Role.ADMIN, "ADMIN: everyone's surveys, fills, forms and interviews"),
    (Role.SUPER_ADMIN, "SUPER_ADMIN: everything, with users and roles"),
]


class SignInForm(auth_forms.AuthenticationForm):
    """Signs in through the same service, and so under the same limit, as the API."""

    username = forms.CharField(
        label=_("E-mail address"), max_length=254, widget=forms.EmailInput({"autocomplete": "username"})
    )
    refusal: Refusal | None = None

    def clean(self) -> dict[str, Any]:
        email, password = self.cleaned_data.get("username"), self.cleaned_data.get("password")
        if email and password and self.request:
            try:
                user = services.check_credentials(email=email, password=password, address=client_address(self.request))
            except Refusal as refusal:
                self.refusal = refusal
                raise forms.ValidationError(refusal.message) from None
            self.confirm_login_allowed(user)
            self.user_cache = user
        return self.cleaned_data


def with_limit_status(response: HttpResponse, form: Any) -> HttpResponse:
    """A sign-in page that met the limit says so in its status too."""
    if form and isinstance(form.refusal, RateLimited):
        response.status_code = form.refusal.status
        response["Retry-After"] = form.refusal.headers["Retry-After"]
    return response


class AddressForm(forms.Form):
    email = forms.EmailField(
        label=_("E-mail address"),
        max_length=254,
        validators=[validate_plain_address],
        widget=forms.EmailInput({"autocomplete": "email"}),
    )


class RegistrationForm(AddressForm):
    name = forms.CharField(
        label=_("Name"), max_length=150, required=False, widget=forms.TextInput({"autocomplete": "name"})
    )
    password = forms.CharField(
        label=_("Password"),
        help_text=_PASSWORD_HINT,
        strip=False,
        max_length=1024,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class AdminSignInForm(SignInForm):
    def confirm_login_allowed(self, user: Any) -> None:
        if not user.is_staff:
            raise forms.ValidationError("This account holds no role, so the admin has nothing for it.")


class UserForm(forms.ModelForm[User]):
    roles = forms.TypedMultipleChoiceField(
        choices=_ROLE_CHOICES, coerce=Role, required=False, widget=forms.CheckboxSelectMultiple
    )

    class Meta:
        model = User
        fields = ["email", "name", "is_active"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["roles"] = self.instance.roles


class NewUserForm(UserForm):
    new_password = forms.CharField(
        label="Password", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )


class _ThroughService:
    """Makes Django's password forms save through the service, which audits the change."""

    actor: User | None = None
    user: Any
    fields: dict[str, Any]
    cleaned_data: dict[str, Any]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["new_password1"].help_text = _PASSWORD_HINT

    def save(self, commit: bool = True) -> Any:
        password = self.cleaned_data["new_password1"]
        services.change_password(actor=self.actor or self.user, user=self.user, password=password)
        return self.user


class OwnPasswordForm(_ThroughService, auth_forms.PasswordChangeForm):
    required_css_class = "required"


class SetPasswordForm(_ThroughService, auth_forms.SetPasswordForm):  # type: ignore[type-arg]
    pass
