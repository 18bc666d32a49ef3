from django.urls import path
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from survey_platform import urls
from survey_platform.urls import handler400, handler403, handler404, handler500  # noqa: F401


class Floor(APIView):
    permission_classes = [AllowAny]

    def get(self, request: Request) -> Response:
        return Response({"ok": True})


urlpatterns = [path("api/floor", Floor.as_view()), *urls.urlpatterns]
