from django.urls import include, path

from survey_platform.tables.api import export_route
from visits.api.views import InterviewRoutes, VisitRoutes
from visits.pages import InterviewPage

_api = [
    path("visits/<str:visit_id>/interaction", VisitRoutes.as_view({"get": "screen", "post": "act"})),
    path("visits/export", export_route("visits", "Visits")),
    path("visits/<str:visit_id>", VisitRoutes.as_view({"get": "retrieve"})),
    path("visits", VisitRoutes.as_view({"get": "list", "post": "create"})),
    path("interviews/<str:slug>", InterviewRoutes.as_view({"get": "retrieve", "patch": "partial_update"})),
    path("interviews", InterviewRoutes.as_view({"get": "list", "post": "create"})),
]

urlpatterns = [path("api/v1/", include(_api)), path("i/<slug:slug>", InterviewPage.as_page(), name="interview")]
