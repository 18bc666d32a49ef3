from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from responsewall import errors, selectors
from responsewall.services.verification import follow_link
from responsewall.states import Click
from survey_platform.api.failures import render_refusal
from survey_platform.foundations.refusals import MethodNotAllowed

_METHODS = ["GET", "HEAD", "POST"]
_PRIVACY_HEADERS = {"Referrer-Policy": "no-referrer", "X-Robots-Tag": "noindex, nofollow"}


@csrf_exempt  # The token in the URL authorizes the request, and a representative may have no cookies.
@never_cache
def link(request: HttpRequest, reply_id: str, token: str, click: Click) -> HttpResponse:
    """Handle a verify or report link.

    A plain GET applies it, as the contract requires. HEAD and `?confirm` only show the reply and a button that POSTs.
    """
    if request.method not in _METHODS:
        return render_refusal(request.path, MethodNotAllowed(request.method, _METHODS))
    try:
        if request.method == "POST" or (request.method == "GET" and "confirm" not in request.GET):
            page, reply = f"after_{click}", follow_link(reply_id=reply_id, token=token, click=click)
        else:
            page, reply = "confirm", selectors.reply_behind_link(reply_id, token, timezone.now())
    except errors.InvalidLink as refusal:
        return _render("invalid", reason=refusal.message, has_expired=isinstance(refusal, errors.ExpiredLink))
    return _render(page, reply=reply, is_verifying=click is Click.VERIFY)


def _render(name: str, **context: object) -> HttpResponse:
    return HttpResponse(render_to_string(f"responsewall/links/{name}.html", context), headers=_PRIVACY_HEADERS)
