from typing import Any

from django.conf import settings
from django.contrib.auth import login, views
from django.http import HttpResponse
from django.views.generic import FormView

from survey_platform.accounts import forms, services
from survey_platform.accounts.errors import RegistrationClosed
from survey_platform.accounts.pages import pending_sign_in
from survey_platform.accounts.pages.redirects import NextUrlMixin
from survey_platform.api.address import client_address
from survey_platform.foundations.refusals import Refusal
from survey_platform.pages.forms import add_refusal


class SignIn(NextUrlMixin, views.LoginView):
    template_name = "accounts/sign_in.html"
    form_class = forms.SignInForm
    next_page = "home"

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"can_register": settings.REGISTRATION_OPEN}

    def form_invalid(self, form: Any) -> HttpResponse:
        response = super().form_invalid(form)
        return pending_sign_in.respond_to_refusal(self.request, response, form, then=self.get_redirect_url())


class Register(NextUrlMixin, FormView[forms.RegistrationForm]):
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
