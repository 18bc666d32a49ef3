from django.contrib.auth.views import LogoutView
from django.urls import path

from survey_platform.accounts.pages import keys, overview, passwords, signing_in, two_step
from survey_platform.pages.base import page

urlpatterns = [
    path("sign-in", page(signing_in.SignIn.as_view()), name="sign-in"),
    path("sign-in/code", page(two_step.EnterCode.as_view()), name="sign-in-code"),
    path("sign-in/set-up", page(two_step.SetUpToSignIn.as_view()), name="sign-in-set-up"),
    path("sign-out", page(LogoutView.as_view(next_page="home")), name="sign-out"),
    path("register", page(signing_in.Register.as_view()), name="register"),
    path("password/change", page(passwords.ChangePassword.as_view()), name="change-password"),
    path("password/reset", page(passwords.ForgotPassword.as_view()), name="forgot-password"),
    path("password/reset/<uidb64>/<token>", page(passwords.ResetPassword.as_view()), name="reset-password"),
    path("account", page(overview.account), name="account"),
    path("account/two-step", page(two_step.SetUp.as_view()), name="set-up-two-step"),
    path("account/two-step/off", page(two_step.SwitchOff.as_view()), name="switch-off-two-step"),
    path("account/recovery-codes", page(two_step.RenewRecoveryCodes.as_view()), name="renew-recovery-codes"),
    path("account/keys/new", page(keys.NewKey.as_view()), name="new-key"),
    path("account/keys/<id:key_id>/revoke", page(keys.revoke), name="revoke-key"),
]
