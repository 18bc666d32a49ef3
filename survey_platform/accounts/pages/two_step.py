from contextlib import suppress
from functools import cached_property
from typing import Any

import segno
from cryptography.exceptions import InvalidTag
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from survey_platform.accounts import forms, rules
from survey_platform.accounts.pages import pending_sign_in
from survey_platform.accounts.pages.base import CredentialsPage, SecondStepPage, ServicePage
from survey_platform.accounts.services import signing_in, two_step
from survey_platform.api.double_clicks import ShownOnce
from survey_platform.foundations.encryption import Seal

_SECRET_SESSION_KEY = "offered_secret"


class EnterCode(SecondStepPage):
    template_name = "accounts/code.html"
    form_class = forms.CodeForm

    def call_service(self, **values: Any) -> HttpResponse:
        signing_in.check_second_step(user=self.user, **values)
        pending_sign_in.finish(self.request, self.user)
        if rules.is_recovery_code(values["code"]):
            messages.info(self.request, _("That recovery code is now used up. You can make new ones under Account."))
        return redirect(self.get_success_url())


class _NewSecretPage(ServicePage):
    """Shows a new authenticator secret as a QR code and as text."""

    template_name = "accounts/set_up.html"

    @cached_property
    def secret(self) -> str:
        """Return the secret to show. The session keeps it across reloads, until the user's credentials change."""
        seal = Seal(_SECRET_SESSION_KEY, self.user.get_session_auth_hash())
        with suppress(KeyError, InvalidTag):
            return str(seal.open(bytes.fromhex(self.request.session[_SECRET_SESSION_KEY])))
        secret = rules.new_secret()
        self.request.session[_SECRET_SESSION_KEY] = seal.close(secret).hex()
        return secret

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        link = rules.provisioning_uri(self.secret, account=self.user.email, site=settings.SITE_NAME)
        return super().get_context_data(**kwargs) | {
            "link": link,
            "picture": segno.make_qr(link, error="m").svg_data_uri(scale=5, light="#fff"),
            "secret": rules.in_groups_of_four(self.secret, " "),
        }


class SetUp(CredentialsPage, _NewSecretPage):
    form_class = forms.SetUpForm

    def call_service(self, **values: Any) -> HttpResponse:
        codes = two_step.switch_on(user=self.user, secret=self.secret, **values)
        update_session_auth_hash(self.request, self.user)
        return _show_recovery_codes(self.request, codes, then=reverse("account"))


class SetUpToSignIn(SecondStepPage, _NewSecretPage):
    form_class = forms.NewCodeForm
    extra_context = {"is_required": True}

    def call_service(self, **values: Any) -> HttpResponse:
        codes = two_step.switch_on_to_sign_in(user=self.user, secret=self.secret, new_code=values["new_code"])
        pending_sign_in.finish(self.request, self.user)
        return _show_recovery_codes(self.request, codes, then=self.get_success_url())


class RenewRecoveryCodes(CredentialsPage):
    template_name = "accounts/renew.html"

    def call_service(self, **values: Any) -> HttpResponse:
        codes = two_step.renew_recovery_codes(user=self.user, **values)
        return _show_recovery_codes(self.request, codes, then=reverse("account"))


class SwitchOff(CredentialsPage):
    template_name = "accounts/switch_off.html"

    def call_service(self, **values: Any) -> HttpResponse:
        two_step.switch_off(user=self.user, **values)
        update_session_auth_hash(self.request, self.user)
        messages.success(self.request, _("Two-step sign-in is off."))
        return redirect("account")


def _show_recovery_codes(request: HttpRequest, codes: list[str], *, then: str) -> HttpResponse:
    return ShownOnce(request, "accounts/recovery_codes.html", {"codes": codes, "then": then})
