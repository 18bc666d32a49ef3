from django.urls import path

from survey_platform.accounts.api.views import AccountRoutes, AuthRoutes, KeyRoutes

urlpatterns = [
    path("register", AuthRoutes.as_view({"post": "register"})),
    path("login", AuthRoutes.as_view({"post": "login"})),
    path("refresh", AuthRoutes.as_view({"post": "refresh"})),
    path("logout", AuthRoutes.as_view({"post": "logout"})),
    path("me", AccountRoutes.as_view({"get": "me"})),
    path("keys", KeyRoutes.as_view({"get": "list", "post": "create"})),
    path("keys/<id:key_id>", KeyRoutes.as_view({"delete": "destroy"})),
]
