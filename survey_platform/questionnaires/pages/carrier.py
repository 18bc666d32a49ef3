from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path
from django.utils.http import urlencode

from survey_platform.pages.base import remember


@dataclass(frozen=True)
class Carrier:
    """Carries a sitting's handle, signed, between requests: in a cookie, in the form, and without cookies as `?r=`."""

    request: HttpRequest
    # Names the questionnaire, so that a handle opens nothing in another.
    name: str

    @property
    def cookie(self) -> str:
        return self.request.COOKIES.get(self.name, "")

    def signed(self, handle: Any) -> str:
        return "" if handle is None else signing.Signer(salt=self.name).sign_object(handle)

    def unsigned(self, text: str) -> Any:
        with suppress(signing.BadSignature):
            return signing.Signer(salt=self.name).unsign_object(text)
        return None

    def keep(self, response: HttpResponse, handle: Any) -> HttpResponse:
        if handle is not None:
            remember(response, self.name, self.signed(handle), path=f"/{self.request.path.split('/')[1]}/")
        return response

    def address(self, **changes: str | None) -> str:
        """This page's address, with its language and whatever else its link carried."""
        query = {**self.request.GET.dict(), "notice": None, "again": None, **changes}
        query["locale"] = self.request.POST.get("locale") or query.get("locale")
        kept = urlencode({name: value for name, value in query.items() if value})
        return escape_uri_path(self.request.path) + (f"?{kept}" if kept else "")
