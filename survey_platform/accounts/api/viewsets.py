from typing import Any, TypeVar

from django.db.models import Model, QuerySet
from django.forms import BaseForm
from django_filters import FilterSet
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.permissions import AllowAny
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ViewSet

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require, signed_in
from survey_platform.api.address import client_address
from survey_platform.api.limits import ANONYMOUS_CREATIONS
from survey_platform.api.paging import Page, PageQuery, paginate
from survey_platform.api.serializers import Input
from survey_platform.foundations.refusals import Fault, Invalid, MethodNotAllowed, NotSignedIn

M = TypeVar("M", bound=Model)


class _AlwaysJSON(DefaultContentNegotiation):
    def select_renderer(
        self, request: Request, renderers: Any, format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        return renderers[0], renderers[0].media_type


class Routes(ViewSet):
    """The base class of all API viewsets. Its helpers validate the body and the query, and filter and paginate."""

    content_negotiation_class = _AlwaysJSON
    http_method_names = ["get", "head", "post", "put", "patch", "delete"]
    # A permission that every route of the viewset needs.
    needs = ""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        # DRF would check the token first, and answer 401 where the real problem is the method.
        if request.method not in self.allowed_methods:
            raise MethodNotAllowed(request.method, self.allowed_methods)
        super().initial(request, *args, **kwargs)
        if self.needs:
            require(self.user, self.needs)

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        # Guests send no token, so a shared cache could not tell that their responses are private.
        response.setdefault("Cache-Control", "no-store")
        return super().finalize_response(request, response, *args, **kwargs)

    @property
    def caller(self) -> User | None:
        """The signed-in user, or `None` for a guest."""
        return signed_in(self.request.user)

    @property
    def user(self) -> User:
        if self.caller is None:
            raise NotSignedIn
        return self.caller

    @property
    def address(self) -> str:
        return client_address(self.request)

    def limit_guests(self) -> None:
        if self.caller is None:
            ANONYMOUS_CREATIONS.spend(self.address)

    def body(self, shape: type[Input], *, partial: bool = True) -> dict[str, Any]:
        """Return the validated body. A PATCH may leave out any key, unless `partial` is false."""
        data = self.request.data or {}
        return shape.checked(data, partial=partial and self.request.method == "PATCH")

    def query(self, shape: type[Input]) -> dict[str, Any]:
        return shape.checked(self.request.query_params.dict())

    def filtered(self, rows: QuerySet[M], filters: type[FilterSet]) -> QuerySet[M]:
        filterset = filters(self.request.query_params, rows, request=self.request)
        check_query(filterset.form)
        return filterset.qs

    def page(self, rows: QuerySet[M], shape: type[Input] = PageQuery) -> Page[M]:
        query = self.query(shape)
        return paginate(rows, page=query["page"], size=query["size"])


class GuestRoutes(Routes):
    """A viewset that both guests and signed-in users may call."""

    permission_classes = [AllowAny]


class OpenRoutes(GuestRoutes):
    """A viewset that ignores the bearer token, so that an expired token does not cause a 401."""

    authentication_classes = []


def check_query(form: BaseForm) -> None:
    if not form.is_valid():
        raise Invalid(*(Fault(name, str(text)) for name, texts in form.errors.items() for text in texts))
