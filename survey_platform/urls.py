from django.conf import settings
from django.contrib import admin
from django.urls import include, path, re_path, register_converter
from drf_spectacular.views import SpectacularSwaggerSplitView

from survey_platform.api.converters import IdConverter
from survey_platform.api.reference import SchemaView
from survey_platform.pages import accent
from survey_platform.site.health import healthz, readyz
from survey_platform.site.home import home
from survey_platform.site.metrics import metrics
from survey_platform.tables.api import export_route

register_converter(IdConverter, "id")

urlpatterns = [
    path("", home, name="home"),
    path("", include("survey_platform.accounts.urls")),
    re_path(r"^accent/([0-9a-f]{6})\.css\Z", accent.stylesheet, name="accent"),
    path("healthz", healthz),
    path("readyz", readyz),
    path("metrics", metrics),
    path("admin/", admin.site.urls),
    path("api/schema", SchemaView.as_view(), name="schema"),
    path("api/docs", SpectacularSwaggerSplitView.as_view(template_name="site/api_docs.html"), name="api-docs"),
    path("api/audit/export", export_route("audit-trail", "Audit trail")),
    path("api/auth/", include("survey_platform.accounts.api.urls")),
    *(path("", include(f"{app}.urls")) for app in settings.CONTRACT_APPS),
]

handler400 = "survey_platform.api.failures.client_error_view"
handler403 = "survey_platform.api.failures.client_error_view"
handler404 = "survey_platform.api.failures.client_error_view"
handler500 = "survey_platform.api.failures.server_error_view"
