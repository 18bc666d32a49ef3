from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from survey_platform.accounts import selectors


@login_required
@require_safe
def account(request: HttpRequest) -> HttpResponse:
    user = selectors.user_of(request)
    context = {
        "authenticator": selectors.authenticator_of(user),
        "is_required": selectors.must_use_two_step(user),
        "keys": selectors.keys_of(user),
    }
    return render(request, "accounts/account.html", context)
