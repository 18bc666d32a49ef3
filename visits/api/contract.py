from survey_platform.api.contracts import TEXT, Body, Contract, list_schema, object_schema
from survey_platform.foundations.refusals import Refusal


def _refusal_body(refusal: Refusal) -> Body:
    errors = [
        {"reason": fault.reason, "message": fault.message, "content_name": fault.field}
        if fault.is_on_screen
        else {"reason": fault.reason, "message": str(fault)}
        for fault in refusal.faults
    ]
    return {"errors": errors or [{"reason": refusal.code.lower(), "message": refusal.message}]}


CONTRACT = Contract(
    ("/api/v1/visits", "/api/v1/interviews"),
    _refusal_body,
    object_schema(errors=list_schema(object_schema({"content_name": TEXT}, reason=TEXT, message=TEXT))),
    invalid_status=422,
    languages=("en", "pt", "zh", "fr"),
)
