"""The contract's envelope around a success: `{"data": …}`."""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from django.http import StreamingHttpResponse
from rest_framework import serializers
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from survey_platform.api.serializers import Output


class Deleted(Output):
    message = serializers.CharField()


def data(shape: type[Output], value: Any, *, many: bool = False, status: int = 200) -> Response:
    return Response({"data": shape(value, many=many).data}, status)


def streamed(shape: type[Output], batches: Iterable[list[Any]]) -> StreamingHttpResponse:
    """Stream a list, one batch at a time. If a batch fails, the JSON stays unclosed, so it cannot look complete."""
    rendered = (JSONRenderer().render(shape(batch, many=True).data)[1:-1] for batch in batches)
    # Read the first batch before the status is sent, so that a database outage still gives a proper error.
    first = next(rendered, b"")

    def body() -> Iterator[bytes]:
        yield b'{"data":[' + first
        yield from (b"," + chunk for chunk in rendered)
        yield b"]}"

    return StreamingHttpResponse(body(), content_type="application/json")


@cache
def enveloped(shape: type[Output], *, many: bool = False) -> type[Output]:
    """Return a serializer that describes `shape` inside the envelope, for the OpenAPI schema."""
    return type(shape.__name__ + ("List" if many else "Envelope"), (Output,), {"data": shape(many=many)})
