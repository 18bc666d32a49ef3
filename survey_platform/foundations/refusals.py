"""The exceptions that become HTTP error responses ("refusals"). Each app subclasses them in its `errors.py`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise


@dataclass(frozen=True)
class Fault:
    """One validation error: the field that it concerns, and a message."""

    field: str
    message: str
    reason: str = "invalid"
    question_id: int | None = None
    # True when `field` names something on a respondent's screen, and not a key of the body.
    is_on_screen: bool = False

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Refusal(Exception):
    status = 400
    code = "BAD_REQUEST"
    # A lazy translation on a class, and always plain text on an instance.
    message: Any = _("The request could not be understood.")

    def __init__(self, message: StrOrPromise | None = None, *, faults: Iterable[Fault] = ()) -> None:
        self.faults = list(faults)
        self.message = str(message or self.message)
        self.headers: dict[str, str] = {}
        super().__init__(self.message)


class Invalid(Refusal):
    """A validation failure, with a list of faults. Its status is 400 or 422, depending on the API contract."""

    code = "VALIDATION_ERROR"

    def __init__(self, *faults: Fault) -> None:
        shown = [str(fault) for fault in faults[:3]]
        # Some of the contracts' fixed messages have no full stop.
        sentences = [f"{text}." if text[-1:].isalnum() else text for text in shown[:-1]] + shown[-1:]
        summary = " ".join(sentences) + (f" (+{len(faults) - 3})" if len(faults) > 3 else "")
        super().__init__(summary, faults=faults)


class InvalidArgument(Invalid):
    """A validation failure whose faults name a service's arguments. Each API maps those to its own keys."""


class MalformedJSON(Refusal):
    code = "MALFORMED_JSON"


class NotSignedIn(Refusal):
    status = 401
    code = "UNAUTHENTICATED"
    message: Any = _("Sign in, and send the access token as 'Authorization: Bearer <token>'.")


class AccessDenied(Refusal):
    status = 403
    code = "ACCESS_DENIED"
    message: Any = _("Access denied")


class NotFound(Refusal):
    status = 404
    code = "NOT_FOUND"
    message: Any = _("There is nothing at this address.")


class MethodNotAllowed(Refusal):
    status = 405
    code = "METHOD_NOT_ALLOWED"

    def __init__(self, method: str | None, allowed: Sequence[str]) -> None:
        super().__init__(
            _("This route takes %(allowed)s, not %(method)s.") % {"allowed": ", ".join(allowed), "method": method}
        )
        self.headers["Allow"] = ", ".join(allowed)


class Conflict(Refusal):
    status = 409
    code = "CONFLICT"


class TooLarge(Refusal):
    status = 413
    code = "PAYLOAD_TOO_LARGE"

    def __init__(self, limit: int) -> None:
        size = f"{limit // 2**20} MiB ({limit} bytes)" if limit % 2**20 == 0 else f"{limit} bytes"
        super().__init__(_("The body is larger than the limit of %(size)s.") % {"size": size})


class UnsupportedMediaType(Refusal):
    status = 415
    code = "UNSUPPORTED_MEDIA_TYPE"
    message: Any = _("Send the body as JSON, with 'Content-Type: application/json'.")


class RateLimited(Refusal):
    status = 429
    code = "RATE_LIMITED"

    def __init__(self, limit: str, seconds: int) -> None:
        super().__init__(
            _("The limit is %(limit)s. Try again in %(seconds)s s.") % {"limit": limit, "seconds": seconds}
        )
        self.headers["Retry-After"] = str(seconds)


class ServerFault(Refusal):
    status = 500
    code = "INTERNAL_ERROR"
    message: Any = _("Something went wrong on the server. It has been logged.")


class Unavailable(Refusal):
    status = 503
    code = "SERVICE_UNAVAILABLE"
    message: Any = _("The database is not available. Try again shortly.")

    def __init__(self) -> None:
        super().__init__()
        self.headers["Retry-After"] = "5"
