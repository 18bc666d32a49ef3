from django.urls import path

from responsewall.api.views import CampaignRoutes, DeskRoutes, WallRoutes
from responsewall.pages import links, wall
from responsewall.states import Click
from survey_platform.tables.api import export_route

urlpatterns = [
    path("api/campaigns/<str:slug>/responses", WallRoutes.as_view({"get": "list", "post": "create"})),
    path("api/campaigns/<str:slug>/response-stats", WallRoutes.as_view({"get": "stats"})),
    path(
        "api/campaigns/<str:slug>",
        CampaignRoutes.as_view({"get": "retrieve", "patch": "partial_update", "delete": "destroy"}),
    ),
    path("api/campaigns", CampaignRoutes.as_view({"get": "list", "post": "create"})),
    path("api/responses/<str:reply_id>/upvote", WallRoutes.as_view({"post": "upvote", "delete": "remove_upvote"})),
    path("api/responses/<str:reply_id>/verify/<str:token>", links.link, {"click": Click.VERIFY}, "reply-verify"),
    path("api/responses/<str:reply_id>/report/<str:token>", links.link, {"click": Click.REPORT}, "reply-report"),
    path("api/responses/<str:reply_id>/status", DeskRoutes.as_view({"patch": "moderate"})),
    path("api/responses/<str:reply_id>/resend-verification", DeskRoutes.as_view({"post": "resend"})),
    path("api/responses/export", export_route("wall-replies", "Response wall")),
    path("api/responses/<str:reply_id>", DeskRoutes.as_view({"delete": "destroy"})),
    path("api/responses", DeskRoutes.as_view({"get": "list"})),
    path("campaigns/<slug:slug>", wall.wall, name="wall"),
    path("campaigns/<slug:slug>/votes", wall.vote, name="wall-vote"),
]
