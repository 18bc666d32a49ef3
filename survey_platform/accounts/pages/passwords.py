from typing import Any

from django.contrib.auth import views
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from survey_platform.accounts import forms
from survey_platform.accounts.pages.redirects import NextUrlMixin, next_query
from survey_platform.accounts.services import users
from survey_platform.api.address import client_address


class ForgotPassword(NextUrlMixin, SuccessMessageMixin[forms.EmailForm], FormView[forms.EmailForm]):
    template_name = "accounts/forgot.html"
    form_class = forms.EmailForm
    success_message = _("If that address has an account, a link is on its way to it.")

    def get_success_url(self) -> str:
        return reverse("sign-in") + next_query(self.next_path)

    def form_valid(self, form: forms.EmailForm) -> HttpResponse:
        users.send_password_reset(
            email=form.cleaned_data["email"], address=client_address(self.request), query=next_query(self.next_path)
        )
        return super().form_valid(form)


class ResetPassword(NextUrlMixin, SuccessMessageMixin[Any], views.PasswordResetConfirmView):
    template_name = "accounts/password.html"
    form_class = forms.SetPasswordForm
    success_message = _("Your password has been changed.")

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        response = super().dispatch(request, *args, **kwargs)
        if kwargs["token"] != self.reset_url_token and response.has_header("Location"):
            # Django moves the token from the address into the session, and drops the query as it does so.
            response["Location"] += next_query(self.next_path)
        return response

    def get_success_url(self) -> str:
        return reverse("sign-in") + next_query(self.next_path)


class ChangePassword(SuccessMessageMixin[Any], views.PasswordChangeView):
    template_name = "accounts/password.html"
    form_class = forms.OwnPasswordForm
    success_message = _("Your password has been changed.")
    success_url = reverse_lazy("home")
