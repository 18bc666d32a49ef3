from survey_platform.api.contracts import TEXT, Contract, object_schema

CONTRACT = Contract(
    ("/api/v1/",), lambda refusal: {"error": refusal.message}, object_schema(error=TEXT), invalid_status=422
)
