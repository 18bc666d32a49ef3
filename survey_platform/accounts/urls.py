from typing import Any

from django.contrib.auth.views import LogoutView
from django.urls import path
from django.views import View

from survey_platform.accounts.pages import keys, overview, passwords, signing_in, two_step
from survey_platform.accounts.pages.redirects import sign_in_required
from survey_platform.api.double_clicks import deduplicate_posts
from survey_platform.pages.base import page


def _form_page(view: type[View]) -> Any:
    return page(deduplicate_posts(view.as_view()))


urlpatterns = [
    path("sign-in", _form_page(signing_in.SignIn), name="sign-in"),
    path("sign-in/code", _form_page(two_step.EnterCode), name="sign-in-code"),
    path("sign-in/set-up", _form_page(two_step.SetUpToSignIn), name="sign-in-set-up"),
    path("sign-out", page(LogoutView.as_view(next_page="home")), name="sign-out"),
    path("register", _form_page(signing_in.Register), name="register"),
    path("password/change", _form_page(passwords.ChangePassword), name="change-password"),
    path("password/reset", _form_page(passwords.ForgotPassword), name="forgot-password"),
    path("password/reset/<uidb64>/<token>", _form_page(passwords.ResetPassword), name="reset-password"),
    path("account", page(overview.account), name="account"),
    path("account/two-step", _form_page(two_step.SetUp), name="set-up-two-step"),
    path("account/two-step/off", _form_page(two_step.SwitchOff), name="switch-off-two-step"),
    path("account/recovery-codes", _form_page(two_step.RenewRecoveryCodes), name="renew-recovery-codes"),
    path("account/keys/new", _form_page(keys.NewKey), name="new-key"),
    path(
        "account/keys/<id:key_id>/revoke",
        page(deduplicate_posts(sign_in_required(keys.revoke, pressed_on="account"))),
        name="revoke-key",
    ),
]
