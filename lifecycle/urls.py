from django.urls import include, path, re_path

from lifecycle import pages
from lifecycle.api.creators import CollectorRoutes, SurveyRoutes
from lifecycle.api.invitations import InvitationRoutes
from lifecycle.api.respondents import LinkRoutes, ProgressRoutes, ResponseRoutes
from lifecycle.api.summary import SummaryRoutes
from survey_platform.tables.api import export_route

_api = [
    path("responses/start", ResponseRoutes.as_view({"post": "start"})),
    path("responses/<id:response_id>/save", ResponseRoutes.as_view({"put": "save"})),
    path("responses/<id:response_id>/complete", ResponseRoutes.as_view({"post": "complete"})),
    path("responses/<id:response_id>/abandon", LinkRoutes.as_view({"post": "abandon"})),
    path("responses/<id:response_id>/resume", ResponseRoutes.as_view({"post": "resume"})),
    path("responses/<id:response_id>/status", ProgressRoutes.as_view({"get": "status"})),
    path("responses/<id:response_id>", ResponseRoutes.as_view({"get": "retrieve"})),
    path("surveys", SurveyRoutes.as_view({"get": "list", "post": "create"})),
    path(
        "surveys/<id:survey_id>",
        SurveyRoutes.as_view({"get": "retrieve", "patch": "partial_update", "delete": "destroy"}),
    ),
    path("surveys/<id:survey_id>/publish", SurveyRoutes.as_view({"post": "publish"})),
    path("surveys/<id:survey_id>/close", SurveyRoutes.as_view({"post": "close"})),
    path("surveys/<id:survey_id>/responses", SurveyRoutes.as_view({"get": "responses"})),
    path("surveys/<id:survey_id>/responses/stats", SurveyRoutes.as_view({"get": "stats"})),
    path("surveys/<id:survey_id>/responses/summary", SummaryRoutes.as_view({"get": "retrieve"})),
    path("surveys/<id:survey_id>/responses/export", export_route("survey-responses", "Surveys")),
    path("surveys/<id:survey_id>/collectors", CollectorRoutes.as_view({"get": "list", "post": "create"})),
    path("collectors/token/<str:token>", LinkRoutes.as_view({"get": "survey"})),
    path("collectors/<id:collector_id>/invitations", InvitationRoutes.as_view({"get": "list", "post": "create"})),
    path("collectors/<id:collector_id>/invitations/remind", InvitationRoutes.as_view({"post": "remind"})),
    path(
        "collectors/<id:collector_id>/invitations/<id:invitation_id>", InvitationRoutes.as_view({"delete": "destroy"})
    ),
    path("collectors/<id:collector_id>", CollectorRoutes.as_view({"patch": "partial_update"})),
]

urlpatterns = [
    path("api/modules/", include(_api)),
    path("s/<str:token>", pages.SurveyPage.as_page(), name="survey"),
    # A link with no token or a final slash gets the page's own message, which can be shown in a frame.
    re_path(r"^s/(?P<token>(?:[^/]+/)?)\Z", pages.SurveyPage.as_page()),
    path("unsubscribe/<str:key>", pages.unsubscribe, name="unsubscribe"),
]
