from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework_simplejwt.tokens import AccessToken, RefreshToken

from survey_platform.accounts import errors, selectors, services, tokens
from survey_platform.accounts.api import serializers as wire
from survey_platform.accounts.api.viewsets import OpenRoutes, Routes
from survey_platform.accounts.authentication import bearer_token
from survey_platform.accounts.models import ApiKey
from survey_platform.accounts.services import keys, signing_in
from survey_platform.api.serializers import Success
from survey_platform.foundations.refusals import NotSignedIn


@extend_schema(tags=["Accounts"])
class AuthRoutes(OpenRoutes):
    @extend_schema(request=wire.Registration, responses={201: wire.SignedIn})
    def register(self, request: Request) -> Response:
        """Create an account without a role, and sign in to it."""
        user = services.register(**self.body(wire.Registration), address=self.address)
        return Response(wire.SignedIn(tokens.issue(user)).data, 201)

    @extend_schema(request=wire.Credentials, responses=wire.SignedIn)
    def login(self, request: Request) -> Response:
        """Sign in."""
        user = services.check_credentials(**self.body(wire.Credentials), address=self.address)
        return Response(wire.SignedIn(tokens.issue(user)).data)

    @extend_schema(request=wire.RefreshBody, responses=wire.SignedIn)
    def refresh(self, request: Request) -> Response:
        """Get a new access token."""
        return Response(wire.SignedIn(tokens.refresh(**self.body(wire.RefreshBody))).data)

    @extend_schema(request=wire.LogoutBody, responses=Success)
    def logout(self, request: Request) -> Response:
        """Revoke both tokens of a sign-in. Send its refresh token in the body, or its access token as the bearer."""
        if token := self.body(wire.LogoutBody)["token"]:
            signing_in.sign_out(sign_in=tokens.sign_in_of(token, RefreshToken))
        elif token := bearer_token(request):
            signing_in.sign_out(sign_in=tokens.sign_in_of(token, AccessToken))
        else:
            raise NotSignedIn("Send the refreshToken in the body, or the access token as a bearer token.")
        return Response({"success": True})


@extend_schema(tags=["Accounts"])
class AccountRoutes(Routes):
    @extend_schema(responses=wire.Account)
    def me(self, request: Request) -> Response:
        """Get the signed-in user."""
        return Response(wire.Account(self.user).data)


@extend_schema(tags=["Accounts"])
class KeyRoutes(Routes):
    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if isinstance(request.auth, ApiKey):
            raise errors.KeyNotAllowed

    @extend_schema(responses=wire.ApiKeys)
    def list(self, request: Request) -> Response:
        """List the caller's API keys, newest first."""
        return Response(wire.ApiKeys({"apiKeys": selectors.keys_of(self.user)}).data)

    @extend_schema(request=wire.ApiKeyBody, responses={201: wire.NewApiKey})
    def create(self, request: Request) -> Response:
        """Create an API key. It needs the password, and also a code if the account has two-step sign-in."""
        key = keys.create(user=self.user, **self.body(wire.ApiKeyBody), address=self.address)
        return Response(wire.NewApiKey(key).data, 201)

    @extend_schema(responses={200: Success})
    def destroy(self, request: Request, key_id: int) -> Response:
        """Revoke an API key."""
        keys.revoke(actor=self.user, key_id=key_id)
        return Response({"success": True})
