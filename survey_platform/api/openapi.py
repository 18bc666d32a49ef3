"""Tells drf-spectacular what it cannot infer: error responses, bearer tokens, nullable keys and filters."""

from typing import Any

from django_filters import FilterSet
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import get_lib_doc_excludes, is_list_serializer
from drf_spectacular.utils import OpenApiParameter

from survey_platform.api import contracts
from survey_platform.api.serializers import Input, Output


class Schema(AutoSchema):
    def get_operation(self, path: str, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(path, *args, **kwargs)
        if operation and (contract := contracts.contract_for(path)):
            content = {"application/json": {"schema": contract.refusal_schema}}
            operation["responses"] |= {
                "4XX": {"description": "A refusal.", "content": content},
                "5XX": {"description": "A fault of the server, or its database is away.", "content": content},
            }
        return operation

    def get_operation_id(self) -> str:
        """Generated clients use this as a method name, so renaming a viewset or its action breaks them."""
        return f"{type(self.view).__name__.removesuffix('Routes').lower()}_{self.view.action}"  # type: ignore[attr-defined]

    def _is_list_view(self, serializer: Any = None) -> bool:
        """Never infer a list from an action's name, because every route declares its whole response body."""
        return is_list_serializer(serializer)

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        schema = super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
        if schema and schema.get("nullable") and None not in schema.get("enum", [None]):
            schema["enum"].append(None)  # In OpenAPI 3.0, `nullable` does not widen an `enum`.
        return schema

    def _get_serializer_field_meta(self, field: Any, direction: Any) -> Any:
        meta = super()._get_serializer_field_meta(field, direction)  # type: ignore[no-untyped-call]
        if isinstance(getattr(field, "parent", None), Input) and not field.required:
            meta["nullable"] = True
            if field.parent.partial:
                # A generated client sends each default that it is told of, which would overwrite what is stored.
                meta.pop("default", None)
        return meta


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = "survey_platform.accounts.authentication.BearerAuthentication"
    name = "bearer"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


def undocumented_bases() -> list[type]:
    """Return the base classes whose docstrings must not be published for subclasses that have none."""
    return [*get_lib_doc_excludes(), Input, Output]  # type: ignore[no-untyped-call]


def parameters_of(filters: type[FilterSet]) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(
            name,
            int if "max_value" in query_filter.extra else str,
            description=query_filter.extra.get("help_text", ""),
            enum=[value for value, _ in query_filter.extra.get("choices", [])] or None,
        )
        for name, query_filter in filters.base_filters.items()
    ]
