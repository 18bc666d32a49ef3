from typing import Any

from django.contrib import messages
from django.contrib.auth import views
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext as _
from django.views.generic import FormView

from survey_platform.accounts import forms
from survey_platform.accounts.services import users
from survey_platform.api.address import client_address


class ForgotPassword(FormView[forms.AddressForm]):
    template_name = "accounts/forgot.html"
    form_class = forms.AddressForm
    success_url = reverse_lazy("sign-in")

    def form_valid(self, form: forms.AddressForm) -> HttpResponse:
        users.send_password_reset(email=form.cleaned_data["email"], address=client_address(self.request))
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
