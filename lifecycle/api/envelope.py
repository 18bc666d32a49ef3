"""The contract's envelope around every success: `{"ok": true, "message": …, "data": …}`."""

from functools import cache
from typing import Any

from rest_framework import serializers
from rest_framework.response import Response

from survey_platform.api.paging import Page, Pagination
from survey_platform.api.serializers import Output


class Done(Output):
    ok = serializers.BooleanField()
    message = serializers.CharField(required=False)


def ok(data: Any, message: str = "", *, status: int = 200) -> Response:
    return Response({"ok": True, **({"message": message} if message else {}), "data": data}, status)


def ok_page(shape: type[Output], page: Page[Any]) -> Response:
    return Response({"ok": True, "data": shape(page.items, many=True).data, "pagination": Pagination(page).data})


@cache
def enveloped(shape: type[Output], *, many: bool = False, paged: bool = False) -> type[Output]:
    """Return a serializer that describes `shape` inside the envelope, for the OpenAPI schema."""
    fields: dict[str, Any] = {"data": shape(many=many or paged), **({"pagination": Pagination()} if paged else {})}
    return type(shape.__name__ + ("Page" if paged else "List" if many else "Envelope"), (Done,), fields)
