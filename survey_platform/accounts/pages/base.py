from typing import Any

from django.contrib.auth.mixins import LoginRequiredMixin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters
from django.views.generic import FormView

from survey_platform.accounts import forms, selectors
from survey_platform.accounts.models import User
from survey_platform.accounts.pages import pending_sign_in
from survey_platform.accounts.pages.redirects import NextUrlMixin
from survey_platform.api.address import client_address
from survey_platform.foundations.refusals import Refusal
from survey_platform.pages.forms import add_refusal


@method_decorator(sensitive_post_parameters(), name="dispatch")
class ServicePage(FormView[Any]):
    """A form view that passes the cleaned data to a service, and shows a refusal as a form error."""

    user: User

    def call_service(self, **values: Any) -> HttpResponse:
        raise NotImplementedError

    def form_valid(self, form: forms.ServiceForm) -> HttpResponse:
        try:
            return self.call_service(**form.cleaned_data, address=client_address(self.request))
        except Refusal as refusal:
            form.refusal = refusal
            add_refusal(form, refusal)
            return pending_sign_in.respond_to_refusal(self.request, self.form_invalid(form), form)


class CredentialsPage(LoginRequiredMixin, ServicePage):
    """A page that changes the user's credentials. It asks for their password again, and for any two-step code."""

    form_class: Any = forms.ConfirmationForm

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.user = selectors.user_of(request)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"has_app": selectors.authenticator_of(self.user) is not None}


class SecondStepPage(NextUrlMixin, ServicePage):
    """A page for the second step of signing in. It redirects to sign-in if the password has not been given."""

    next_page = "home"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        user = pending_sign_in.get_user(request)
        if user is None:
            return redirect(reverse("sign-in", query=request.GET))
        self.user = user
        return super().dispatch(request, *args, **kwargs)
