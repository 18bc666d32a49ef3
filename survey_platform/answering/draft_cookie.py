from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.utils.encoding import escape_uri_path
from django.utils.http import urlencode

from survey_platform.foundations.hashing import keyed_hash
from survey_platform.pages.base import set_lasting_cookie, set_partitioned_cookie
from survey_platform.pages.signing_out import last_sign_out

_FRAME_SUFFIX = "_framed"


@dataclass(frozen=True)
class DraftCookie:
    """Keeps a response's signed handle between requests: in a cookie, in the form, and without cookies as `?r=`.

    Each account has its own cookie, even for anonymous responses. A guest's cookie is valid until somebody signs out
    in that browser. If a signed-in user continues the guest's draft, it moves to that user's cookie.
    """

    request: HttpRequest
    # Identifies the questionnaire. It salts the signature, so a handle is not valid for another questionnaire.
    name: str
    is_embedded: bool = False

    @property
    def account(self) -> str:
        """A hash of the signed-in user's id, which does not reveal who they are. It is empty for a guest."""
        user_id = self.request.user.pk
        return keyed_hash("draft account", str(user_id))[:16] if user_id else ""

    @property
    def has_completed(self) -> bool:
        """Whether `note_completion` was called in this browser, for whichever account."""
        return any(self._values_of(f"{self.name}_done"))

    def signed(self, handle: Any) -> str:
        return "" if handle is None else signing.Signer(salt=self.name).sign_object(handle)

    def unsigned(self, text: str, salt: str | None = None) -> Any:
        with suppress(signing.BadSignature):
            return signing.Signer(salt=salt or self.name).unsign_object(text)
        return None

    def remembered(self) -> list[Any]:
        """The handles in this visitor's cookies: the account's first, and then the guest's."""
        return [handle for name, salt in self._cookies() for handle in self._handles_in(name, salt)]

    def keep(self, response: HttpResponse, handle: Any) -> HttpResponse:
        if handle is not None:
            (own_name, own_salt), *others = self._cookies()
            self._set(response, own_name, signing.Signer(salt=own_salt).sign_object(handle))
            for name, salt in others:
                if handle in self._handles_in(name, salt):
                    self._set(response, name, "")
        return response

    def forget(self, response: HttpResponse) -> HttpResponse:
        for name, _salt in self._cookies():
            self._set(response, name, "")
        return response

    def note_completion(self, response: HttpResponse) -> None:
        self._set(response, f"{self.name}_done", "1")

    def address(self, **changes: str | None) -> str:
        """Return this page's URL with a changed query. The language and the link's own parameters are kept."""
        query = {**self.request.GET.dict(), "notice": None, "again": None, "step": None, **changes}
        query["locale"] = self.request.POST.get("locale") or query.get("locale")
        kept = urlencode({name: value for name, value in query.items() if value})
        return escape_uri_path(self.request.path) + (f"?{kept}" if kept else "")

    def _cookies(self) -> list[tuple[str, str]]:
        """The name and salt of each cookie that this visitor may use, beginning with their own."""
        guests, accounts = (self.name, self.name + last_sign_out(self.request)), f"{self.name}_{self.account}"
        return [(accounts, accounts), guests] if self.account else [guests]

    def _values_of(self, name: str) -> list[str]:
        return [self.request.COOKIES.get(name + suffix, "") for suffix in ("", _FRAME_SUFFIX)]

    def _handles_in(self, name: str, salt: str) -> Iterator[Any]:
        return filter(None, (self.unsigned(value, salt) for value in self._values_of(name)))

    def _set(self, response: HttpResponse, name: str, value: str) -> None:
        path = f"/{self.request.path.split('/')[1]}/"
        set_lasting_cookie(response, name, value, path)
        if self.is_embedded or name + _FRAME_SUFFIX in self.request.COOKIES:
            set_partitioned_cookie(response, name + _FRAME_SUFFIX, value, path)
