from survey_platform.api.contracts import TEXT, Body, Contract, list_schema, object_schema, unless_empty
from survey_platform.foundations.refusals import Refusal


def _refusal_body(refusal: Refusal) -> Body:
    by_field: dict[str, list[str]] = {}
    for fault in refusal.faults:
        by_field.setdefault(fault.field.removeprefix("fields."), []).append(fault.message)
    error = {"code": refusal.code, "message": refusal.message}
    return {"message": refusal.message, "error": error, **unless_empty("errors", by_field)}


_ERRORS_SCHEMA = {"type": "object", "additionalProperties": list_schema(TEXT)}
CONTRACT = Contract(
    ("/escuta-cidada-api/",),
    _refusal_body,
    object_schema({"errors": _ERRORS_SCHEMA}, message=TEXT, error=object_schema(code=TEXT, message=TEXT)),
    languages=("pt", "en"),
    argument_keys={"version_id": "formVersionId", "project_id": "projetoId"},
)
