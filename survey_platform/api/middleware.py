from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.translation import gettext as _

from survey_platform.api.contracts import contract_for
from survey_platform.api.failures import render_refusal
from survey_platform.foundations import languages
from survey_platform.foundations.refusals import Fault, Invalid, TooLarge

Handler = Callable[[HttpRequest], HttpResponseBase]


def reject_nul_in_urls(get_response: Handler) -> Handler:
    """Keep NUL characters in URLs away from the views, because PostgreSQL cannot even compare them."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        # In a path NUL is replaced, so that it matches no row and each route gives its own "not found".
        request.path_info = request.path_info.replace("\0", "\N{REPLACEMENT CHARACTER}")
        if "%00" in request.META.get("QUERY_STRING", ""):
            fault = Fault("query", _("Must not contain a NUL character or half of a surrogate pair."))
            return render_refusal(request.path, Invalid(fault))
        return get_response(request)

    return middleware


def limit_upload_size(get_response: Handler) -> Handler:
    """Refuse an oversized upload early. Django would write a file of any size to disk, on any route."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        length = request.META.get("CONTENT_LENGTH") or ""
        is_upload = request.content_type == "multipart/form-data"
        if is_upload and length.isdecimal() and float(length) > settings.MAX_MULTIPART_BYTES:
            return render_refusal(request.path, TooLarge(settings.MAX_UPLOAD_BYTES))
        return get_response(request)

    return middleware


def activate_contract_language(get_response: Handler) -> Handler:
    """Activate the client's language on APIs that are translated. The admin and other APIs stay in English."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        contract = contract_for(request.path)
        if contract is None or not contract.languages:
            return get_response(request)
        language = languages.best_match(languages.wanted_by(request), contract.languages) or contract.languages[0]
        with translation.override(languages.catalogue_for(language)):
            response = get_response(request)
        patch_vary_headers(response, ["Accept-Language"])
        return response

    return middleware
