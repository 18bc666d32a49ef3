from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login, views
from django.http import HttpResponse
from django.urls import path, reverse_lazy
from django.utils.translation import gettext as _
from django.views.generic import FormView

from survey_platform.accounts import forms, services
from survey_platform.accounts.errors import RegistrationClosed
from survey_platform.api.address import client_address
from survey_platform.api.refusals import Refusal
from survey_platform.forms import add_refusal
from survey_platform.pages.base import page


class SignIn(views.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = forms.SignInForm
    next_page = "home"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"can_register": settings.REGISTRATION_OPEN}

    def form_invalid(self, form: Any) -> HttpResponse:
        return forms.with_limit_status(super().form_invalid(form), form)


class Register(views.RedirectURLMixin, FormView[forms.RegistrationForm]):
    template_name = "accounts/register.html"
    form_class = forms.RegistrationForm
    next_page = "home"

    def get_form(self, form_class: Any = None) -> forms.RegistrationForm:
        if not settings.REGISTRATION_OPEN:
            raise RegistrationClosed
        return super().get_form(form_class)

    def form_valid(self, form: forms.RegistrationForm) -> HttpResponse:
        try:
            login(self.request, services.register(**form.cleaned_data, address=client_address(self.request)))
        except Refusal as refusal:
            add_refusal(form, refusal)
            return self.form_invalid(form)
        return super().form_valid(form)


class ForgotPassword(FormView[forms.AddressForm]):
    template_name = "accounts/forgot.html"
    form_class = forms.AddressForm
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: forms.AddressForm) -> HttpResponse:
        services.send_password_reset(email=form.cleaned_data["email"], address=client_address(self.request))
        messages.success(self.request, _("If that address has an account, a link is on its way to it."))
        return super().form_valid(form)


class ResetPassword(views.PasswordResetConfirmView):
    template_name = "accounts/password.html"
    form_class = forms.SetPasswordForm
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("Your password has been changed."))
        return super().form_valid(form)


class ChangePassword(views.PasswordChangeView):
    template_name = "accounts/password.html"
    form_class = forms.OwnPasswordForm
    success_url = reverse_lazy("home")

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("Your password has been changed."))
        return super().form_valid(form)


urlpatterns = [
    path("sign-in", page(SignIn.as_view()), name="sign-in"),
    path("sign-out", page(views.LogoutView.as_view(next_page="home")), name="sign-out"),
    path("register", page(Register.as_view()), name="register"),
    path("password/change", page(ChangePassword.as_view()), name="change-password"),
    path("password/reset", page(ForgotPassword.as_view()), name="forgot-password"),
    path("password/reset/<uidb64>/<token>", page(ResetPassword.as_view()), name="reset-password"),
]
