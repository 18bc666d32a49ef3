"""The shape that each contract gives to a refusal, and the routes that it covers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from survey_platform.foundations.refusals import Fault, Invalid, Refusal

Body = dict[str, Any]


@dataclass(frozen=True)
class Contract:
    prefixes: tuple[str, ...]
    body: Callable[[Refusal], Body]
    invalid_status: int = 400
    # Those that its messages are translated into, the default first.
    languages: tuple[str, ...] = ()

    def status(self, refusal: Refusal) -> int:
        return self.invalid_status if isinstance(refusal, Invalid) else refusal.status


def _where_any(key: str, value: object) -> Body:
    return {key: value} if value else {}


def _placed(fault: Fault) -> Body:
    place = {"field": fault.field} if fault.question_id is None else {"question_id": fault.question_id}
    return {**place, "message": fault.message}


def _by_field(refusal: Refusal) -> dict[str, list[str]]:
    messages: dict[str, list[str]] = {}
    for fault in refusal.faults:
        messages.setdefault(fault.field.removeprefix("fields."), []).append(fault.message)
    return messages


def _modules(refusal: Refusal) -> Body:
    errors = [_placed(fault) for fault in refusal.faults]
    return {"ok": False, "code": refusal.code, "message": refusal.message, **_where_any("errors", errors)}


def _visits(refusal: Refusal) -> Body:
    errors = [
        {"reason": fault.reason, "message": fault.message, "content_name": fault.field}
        if fault.is_on_screen
        else {"reason": fault.reason, "message": str(fault)}
        for fault in refusal.faults
    ]
    return {"errors": errors or [{"reason": refusal.code.lower(), "message": refusal.message}]}


def _fills(refusal: Refusal) -> Body:
    return {"error": refusal.message}


def _forms(refusal: Refusal) -> Body:
    error = {"code": refusal.code, "message": refusal.message}
    return {"message": refusal.message, "error": error, **_where_any("errors", _by_field(refusal))}


def _site(refusal: Refusal) -> Body:
    details = [_placed(fault) for fault in refusal.faults]
    return {"error": {"code": refusal.code, "message": refusal.message, **_where_any("details", details)}}


MODULES = Contract(("/api/modules/",), _modules)
VISITS = Contract(
    ("/api/v1/visits", "/api/v1/interviews"), _visits, invalid_status=422, languages=("en", "pt", "zh", "fr")
)
FILLS = Contract(("/api/v1/",), _fills, invalid_status=422)
FORMS = Contract(("/escuta-cidada-api/",), _forms, languages=("pt", "en"))
SITE = Contract(("/api/",), _site)


def contract_for(path: str) -> Contract | None:
    """The contract that covers a path; none covers a page."""
    for contract in (MODULES, VISITS, FILLS, FORMS, SITE):
        if f"{path}/".startswith(contract.prefixes):
            return contract
    return None
