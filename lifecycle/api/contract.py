from survey_platform.api.contracts import FAULTS_SCHEMA, TEXT, Body, Contract, fault_body, object_schema, unless_empty
from survey_platform.foundations.refusals import Refusal


def _refusal_body(refusal: Refusal) -> Body:
    errors = [fault_body(fault) for fault in refusal.faults]
    return {"ok": False, "code": refusal.code, "message": refusal.message, **unless_empty("errors", errors)}


_SCHEMA = object_schema({"errors": FAULTS_SCHEMA}, ok={"type": "boolean"}, code=TEXT, message=TEXT)
CONTRACT = Contract(("/api/modules/",), _refusal_body, _SCHEMA)
