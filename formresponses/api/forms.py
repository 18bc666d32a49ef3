"""The API views for projects, forms and versions, and for signing in."""

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from formresponses import selectors
from formresponses.api import form_serializers as wire
from formresponses.api.envelope import Deleted, data, enveloped
from formresponses.services import forms
from survey_platform.accounts import tokens
from survey_platform.accounts.api.serializers import Credentials
from survey_platform.accounts.api.viewsets import OpenRoutes, Routes
from survey_platform.accounts.services import check_credentials
from survey_platform.api.openapi import parameters_of
from survey_platform.api.parsing import DefinitionParser

tagged = extend_schema(tags=["Forms"])


@tagged
class MemberRoutes(OpenRoutes):
    @extend_schema(request=Credentials, responses=wire.MemberSession)
    def login(self, request: Request) -> Response:
        """Sign in."""
        user = check_credentials(**self.body(Credentials), address=self.address)
        return Response(wire.MemberSession(tokens.issue(user)).data)


@tagged
class ProjectRoutes(Routes):
    needs = selectors.MANAGE

    @extend_schema(responses=enveloped(wire.Project, many=True))
    def list(self, request: Request) -> Response:
        """Every project."""
        return data(wire.Project, selectors.projects(), many=True)

    @extend_schema(request=wire.ProjectBody, responses={201: enveloped(wire.Project)})
    def create(self, request: Request) -> Response:
        """Create a project."""
        return data(wire.Project, forms.create_project(actor=self.user, **self.body(wire.ProjectBody)), status=201)

    @extend_schema(request=wire.ProjectBody, responses=enveloped(wire.Project))
    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a project."""
        return data(wire.Project, forms.update_project(actor=self.user, project_id=pk, **self.body(wire.ProjectBody)))

    @extend_schema(responses={200: Deleted})
    def destroy(self, request: Request, pk: int) -> Response:
        """Delete a project that has no responses, with its forms."""
        forms.delete_project(actor=self.user, project_id=pk)
        return Response({"message": _("Project deleted")})


@tagged
class FormRoutes(Routes):
    needs = selectors.MANAGE
    parser_classes = [DefinitionParser]

    @extend_schema(parameters=parameters_of(wire.FormFilters), responses=enveloped(wire.Form, many=True))
    def list(self, request: Request) -> Response:
        """Forms, with their versions."""
        return data(wire.Form, self.filtered(selectors.forms(), wire.FormFilters), many=True)

    @extend_schema(request=wire.FormBody, responses={201: enveloped(wire.Form)})
    def create(self, request: Request) -> Response:
        """Create a form and, if `initialVersion` is given, its first version."""
        return data(wire.Form, forms.create_form(actor=self.user, **self.body(wire.FormBody)), status=201)

    @extend_schema(request=wire.FormChanges, responses=enveloped(wire.Form))
    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a form."""
        forms.update_form(actor=self.user, form_id=pk, **self.body(wire.FormChanges))
        return data(wire.Form, selectors.one(selectors.forms(), pk=pk))

    @extend_schema(responses={200: Deleted})
    def destroy(self, request: Request, pk: int) -> Response:
        """Delete a form that has no responses."""
        forms.delete_form(actor=self.user, form_id=pk)
        return Response({"message": _("Form deleted")})


@tagged
class VersionRoutes(Routes):
    needs = selectors.MANAGE
    parser_classes = [DefinitionParser]

    @extend_schema(parameters=parameters_of(wire.VersionFilters), responses=enveloped(wire.Version, many=True))
    def list(self, request: Request) -> Response:
        """Versions, oldest first."""
        return data(wire.Version, self.filtered(selectors.versions(), wire.VersionFilters), many=True)

    @extend_schema(request=wire.VersionBody, responses={201: enveloped(wire.Version)})
    def create(self, request: Request) -> Response:
        """Create a form's next version, which becomes the active one unless `isActive` is false."""
        return data(wire.Version, forms.create_version(actor=self.user, **self.body(wire.VersionBody)), status=201)

    @extend_schema(request=wire.VersionChanges, responses=enveloped(wire.Version))
    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a version. Its schema is fixed while it has responses."""
        changes = self.body(wire.VersionChanges)
        return data(wire.Version, forms.update_version(actor=self.user, version_id=pk, **changes))

    @extend_schema(responses={200: Deleted})
    def destroy(self, request: Request, pk: int) -> Response:
        """Delete a version that has no responses."""
        forms.delete_version(actor=self.user, version_id=pk)
        return Response({"message": _("Version deleted")})
