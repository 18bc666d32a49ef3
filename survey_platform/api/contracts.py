"""The format of each API contract's error responses. An app describes its own in `api/contract.py`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from survey_platform.foundations.contributions import contributed
from survey_platform.foundations.refusals import Fault, Invalid, InvalidArgument, Refusal

Body = dict[str, Any]
TEXT = {"type": "string"}


@dataclass(frozen=True)
class Contract:
    """An API's path prefixes, the function that builds its error bodies, and the OpenAPI schema of those."""

    prefixes: tuple[str, ...]
    refusal_body: Callable[[Refusal], Body]
    refusal_schema: Body
    invalid_status: int = 400
    # The languages that its messages are translated into, with the default first.
    languages: tuple[str, ...] = ()
    # The key for each service argument whose key is not simply its name in camel case.
    argument_keys: Mapping[str, str] = field(default_factory=dict)

    def status(self, refusal: Refusal) -> int:
        return self.invalid_status if isinstance(refusal, Invalid) else refusal.status

    def body(self, refusal: Refusal) -> Body:
        if isinstance(refusal, InvalidArgument):
            refusal = Invalid(*(replace(fault, field=self._key_for(fault.field)) for fault in refusal.faults))
        return self.refusal_body(refusal)

    def _key_for(self, argument: str) -> str:
        first, *rest = argument.split("_")
        return self.argument_keys.get(argument, first + "".join(map(str.capitalize, rest)))


def object_schema(optional: Body | None = None, **required: Any) -> Body:
    return {"type": "object", "properties": {**required, **(optional or {})}, "required": list(required)}


def list_schema(items: Body) -> Body:
    return {"type": "array", "items": items}


def unless_empty(key: str, value: object) -> Body:
    return {key: value} if value else {}


def fault_body(fault: Fault) -> Body:
    where = {"field": fault.field} if fault.question_id is None else {"question_id": fault.question_id}
    return {**where, "message": fault.message}


def _site_refusal(refusal: Refusal) -> Body:
    details = [fault_body(fault) for fault in refusal.faults]
    return {"error": {"code": refusal.code, "message": refusal.message, **unless_empty("details", details)}}


FAULTS_SCHEMA = list_schema(object_schema({"field": TEXT, "question_id": {"type": "integer"}}, message=TEXT))
# For the site's own routes and the response wall's, and for any other path under `/api/`.
SITE = Contract(
    ("/api/",), _site_refusal, object_schema(error=object_schema({"details": FAULTS_SCHEMA}, code=TEXT, message=TEXT))
)


@cache
def _longest_prefix_first() -> list[tuple[str, Contract]]:
    pairs = [(prefix, contract) for contract in (*contributed(Contract), SITE) for prefix in contract.prefixes]
    return sorted(pairs, key=lambda pair: -len(pair[0]))


def contract_for(path: str) -> Contract | None:
    """Return the contract with the longest prefix that matches a path, or `None` for a page."""
    path += "/"
    return next((contract for prefix, contract in _longest_prefix_first() if path.startswith(prefix)), None)
