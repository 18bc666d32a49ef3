"""Serves the OpenAPI schema at `/api/schema`."""

from functools import cache

from django.http import HttpResponse
from django.utils import translation
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request


@cache
def _render_schema(renderer: type[BaseRenderer]) -> bytes | str:
    with translation.override(None):
        return renderer().render(SchemaGenerator().get_schema(public=True))  # type: ignore[no-untyped-call]


class SchemaView(SpectacularAPIView):
    """Serves the schema to anyone. Generating it takes about a second, so each process caches it."""

    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        renderer = request.accepted_renderer
        document = _render_schema(type(renderer))  # type: ignore[arg-type]
        return HttpResponse(document, content_type=f"{renderer.media_type}; charset=utf-8")
