from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

from survey_platform.api.failures import render_refusal
from survey_platform.api.refusals import Fault, Invalid

Handler = Callable[[HttpRequest], HttpResponseBase]


def screen_urls(get_response: Handler) -> Handler:
    """Keep NUL, which PostgreSQL cannot even compare, away from every view."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        # In a path it only has to name nothing, so that each route gives its own "not found".
        request.path_info = request.path_info.replace("\0", "\N{REPLACEMENT CHARACTER}")
        if "%00" in request.META.get("QUERY_STRING", ""):
            return render_refusal(request.path, Invalid(Fault("query", "Must not contain a NUL character.")))
        return get_response(request)

    return middleware
