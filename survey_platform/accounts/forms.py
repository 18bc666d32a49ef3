from typing import Any

from django import forms
from django.contrib.auth import forms as auth_forms
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from survey_platform.access.roles import Role
from survey_platform.accounts import services
from survey_platform.accounts.models import User
from survey_platform.accounts.rules import LONGEST_CODE
from survey_platform.api.address import client_address
from survey_platform.foundations.emails import validate_plain_address
from survey_platform.foundations.refusals import Refusal
from survey_platform.pages.forms import EmailTextInput

_PASSWORD_HINT = _("At least 8 characters, and not a common one.")
_CODE_HINT = _("The six digits from your authenticator app, or one of your recovery codes.")
_ROLE_CHOICES = [
    (Role.CREATOR, "CREATOR: makes surveys and interviews, and sees their results"),
    (Role.INFLUENCE_ADMIN, "INFLUENCE_ADMIN: runs campaigns and moderates the wall"),
    (Role.MAP_ADMIN, "MAP_ADMIN: the same as INFLUENCE_ADMIN"),
    (Role.ADMIN, "ADMIN: everyone's surveys, fills, forms and interviews"),
    (Role.SUPER_ADMIN, "SUPER_ADMIN: everything, with users and roles"),
]


def _password_field(label: StrOrPromise, autocomplete: str, hint: StrOrPromise = "") -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, help_text=hint, strip=False, max_length=1024, widget=widget)


class SignInForm(auth_forms.AuthenticationForm):
    """The sign-in form. It calls the same service as the API, so both share one rate limit."""

    username = forms.CharField(
        label=_("E-mail address"), max_length=254, widget=EmailTextInput({"autocomplete": "username"})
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


class EmailForm(forms.Form):
    email = forms.EmailField(
        label=_("E-mail address"),
        max_length=254,
        validators=[validate_plain_address],
        widget=EmailTextInput({"autocomplete": "email"}),
    )


class RegistrationForm(EmailForm):
    name = forms.CharField(
        label=_("Name"), max_length=150, required=False, widget=forms.TextInput({"autocomplete": "name"})
    )
    password = _password_field(_("Password"), "new-password", _PASSWORD_HINT)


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
        widgets = {"email": EmailTextInput({"class": "vTextField"})}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.initial["roles"] = self.instance.roles


class NewUserForm(UserForm):
    new_password = forms.CharField(
        label="Password", strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )


class _SaveThroughServiceMixin:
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


class OwnPasswordForm(_SaveThroughServiceMixin, auth_forms.PasswordChangeForm):
    required_css_class = "required"


class SetPasswordForm(_SaveThroughServiceMixin, auth_forms.SetPasswordForm):  # type: ignore[type-arg]
    pass


def _code_field(label: StrOrPromise, hint: StrOrPromise = "", **attributes: str | bool) -> forms.CharField:
    attributes |= {"autocomplete": "one-time-code", "autocapitalize": "none", "spellcheck": "false"}
    return forms.CharField(label=label, help_text=hint, max_length=LONGEST_CODE, widget=forms.TextInput(attributes))


class ServiceForm(forms.Form):
    refusal: Refusal | None = None


class CodeForm(ServiceForm):
    code = _code_field(_("Code"), _CODE_HINT, autofocus=True)


class NewCodeForm(ServiceForm):
    new_code = _code_field(_("The six digits that the app now shows"), inputmode="numeric")


class ConfirmationForm(ServiceForm):
    """Asks for the password and the two-step code again. These fields come after those of a subclass."""

    password = _password_field(_("Your password"), "current-password")
    code = _code_field(_("Code"), _CODE_HINT)

    def __init__(self, *args: Any, has_app: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.order_fields([name for name in self.fields if name not in ("password", "code")])
        if not has_app:
            del self.fields["code"]

    def clean(self) -> dict[str, Any]:
        return {"code": "", **self.cleaned_data}


class SetUpForm(NewCodeForm, ConfirmationForm):
    code = _code_field(_("A code from your old app, or a recovery code"))


class KeyForm(ConfirmationForm):
    name = forms.CharField(label=_("Name"), help_text=_("What will use it, like “Nightly export”."), max_length=100)
    days = forms.IntegerField(label=_("Days until it expires"), required=False, min_value=1, max_value=3650)
    is_read_only = forms.BooleanField(label=_("Read-only"), required=False)
