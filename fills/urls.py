from django.urls import include, path

from fills.api.users import FillerAuthRoutes, ProfileRoutes
from fills.api.views import FillRoutes, ListingRoutes
from survey_platform.tables.api import export_route

_api = [
    path("surveys/<str:listing_id>/fills", FillRoutes.as_view({"post": "submit"})),
    path("fills/<str:fill_id>/review", FillRoutes.as_view({"post": "review"})),
    path("fills/<str:fill_id>/appeal", FillRoutes.as_view({"post": "appeal"})),
    path("fills/me", FillRoutes.as_view({"get": "own"})),
    path("fills/received", FillRoutes.as_view({"get": "received"})),
    path("fills/export", export_route("fills", "Fills")),
    path("points/export", export_route("ledger", "Fills")),
    path("surveys", ListingRoutes.as_view({"get": "list", "post": "create"})),
    path("surveys/<str:listing_id>", ListingRoutes.as_view({"get": "retrieve"})),
    path("surveys/<str:listing_id>/close", ListingRoutes.as_view({"post": "close"})),
    path("auth/register", FillerAuthRoutes.as_view({"post": "register"})),
    path("auth/login", FillerAuthRoutes.as_view({"post": "login"})),
    path("users/me", ProfileRoutes.as_view({"get": "retrieve", "patch": "partial_update"})),
    path("points/logs", ProfileRoutes.as_view({"get": "logs"})),
]

urlpatterns = [path("api/v1/", include(_api)), path("", include("fills.pages"))]
