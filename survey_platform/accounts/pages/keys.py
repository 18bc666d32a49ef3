from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from survey_platform.accounts import forms
from survey_platform.accounts.pages.base import CredentialsPage
from survey_platform.accounts.selectors import user_of
from survey_platform.accounts.services import keys
from survey_platform.api.double_clicks import ShownOnce


class NewKey(CredentialsPage):
    template_name = "accounts/new_key.html"
    form_class = forms.KeyForm

    def call_service(self, **values: Any) -> HttpResponse:
        days = values.pop("days")
        expires_at = timezone.now() + timedelta(days=days) if days else None
        key = keys.create(user=self.user, expires_at=expires_at, **values)
        return ShownOnce(self.request, "accounts/key.html", {"key": key, "url": settings.PUBLIC_URL})


@require_POST
def revoke(request: HttpRequest, key_id: int) -> HttpResponse:
    keys.revoke(actor=user_of(request), key_id=key_id)
    messages.success(request, _("The key has been revoked."))
    return redirect("account")
