from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from fills import errors, selectors
from fills.api import serializers as wire
from fills.services.points import open_wallet
from survey_platform.accounts import services as accounts
from survey_platform.accounts import tokens
from survey_platform.accounts.api.serializers import Credentials
from survey_platform.accounts.api.viewsets import OpenRoutes, Routes
from survey_platform.accounts.errors import EmailTaken
from survey_platform.api.openapi import parameters_of

tagged = extend_schema(tags=["Fills"])


@tagged
class FillerAuthRoutes(OpenRoutes):
    @extend_schema(request=wire.NicknamedRegistration, responses=wire.Session)
    def register(self, request: Request) -> Response:
        """Create an account and sign in."""
        try:
            user = accounts.register(**self.body(wire.NicknamedRegistration), address=self.address)
        except EmailTaken:
            raise errors.EmailTaken from None
        return Response(wire.Session(tokens.issue(user)).data)

    @extend_schema(request=Credentials, responses=wire.Session)
    def login(self, request: Request) -> Response:
        """Sign in."""
        user = accounts.check_credentials(**self.body(Credentials), address=self.address)
        return Response(wire.Session(tokens.issue(user)).data)


@tagged
class ProfileRoutes(Routes):
    @extend_schema(responses=wire.Profile)
    def retrieve(self, request: Request) -> Response:
        """The caller's nickname and balances."""
        return Response(wire.Profile(open_wallet(self.user.pk)).data)

    @extend_schema(request=wire.ProfileBody, responses=wire.Profile)
    def partial_update(self, request: Request) -> Response:
        """Change the caller's nickname."""
        accounts.update_user(actor=self.user, user_id=self.user.pk, **self.body(wire.ProfileBody))
        return self.retrieve(request)

    @extend_schema(parameters=[wire.PageQuery, *parameters_of(wire.LogFilters)], responses=wire.LogPage)
    def logs(self, request: Request) -> Response:
        """The ledger entries that changed the caller's balance, newest first."""
        wallet = open_wallet(self.user.pk)
        page = self.page(self.filtered(selectors.points_log(self.user), wire.LogFilters), wire.PageQuery)
        return Response(wire.LogPage(page, context={"wallet": wallet}).data)
