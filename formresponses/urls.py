from django.urls import URLPattern, URLResolver, include, path

from formresponses.api.forms import FormRoutes, MemberRoutes, ProjectRoutes, VersionRoutes
from formresponses.api.imports import ImportRoutes
from formresponses.api.responses import FormResponseRoutes, MetricRoutes, PublicFormRoutes
from formresponses.pages import FormPage
from survey_platform.accounts.api.viewsets import Routes
from survey_platform.tables.api import export_route


def _resource(name: str, routes: type[Routes]) -> URLResolver:
    verbs = [
        path("create", routes.as_view({"post": "create"})),
        path("list", routes.as_view({"get": "list"})),
        path("update/<id:pk>", routes.as_view({"patch": "partial_update"})),
        path("delete/<id:pk>", routes.as_view({"delete": "destroy"})),
    ]
    return path(f"{name}/", include(verbs))


_api: list[URLPattern | URLResolver] = [
    path(
        "public/projetos/<str:project>/forms/slug/<str:slug>/responses", PublicFormRoutes.as_view({"post": "respond"})
    ),
    path("public/projetos/<str:project>/forms/slug/<str:slug>", PublicFormRoutes.as_view({"get": "by_slug"})),
    path("public/projetos/<str:project>/forms/id/<id:pk>", PublicFormRoutes.as_view({"get": "by_id"})),
    path("public/projetos/<str:project>/forms", PublicFormRoutes.as_view({"get": "list"})),
    _resource("form-response", FormResponseRoutes),
    path("form-response/export", export_route("form-responses", "Form responses")),
    path("form-response/import", ImportRoutes.as_view({"post": "create"})),
    path("form-response/metrics/timeseries", MetricRoutes.as_view({"get": "timeseries"})),
    path("form-response/metrics/distribution", MetricRoutes.as_view({"get": "distribution"})),
    path("form-response/metrics/number-stats", MetricRoutes.as_view({"get": "number_stats"})),
    path("form-response/metrics/status-funnel", MetricRoutes.as_view({"get": "status_funnel"})),
    _resource("projeto", ProjectRoutes),
    _resource("form", FormRoutes),
    _resource("form-version", VersionRoutes),
    path("auth/login", MemberRoutes.as_view({"post": "login"})),
]

urlpatterns = [
    path("escuta-cidada-api/", include(_api)),
    path("f/<slug:project>/<slug:slug>", FormPage.as_page(), name="form"),
]
