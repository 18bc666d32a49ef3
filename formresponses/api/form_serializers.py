from typing import Any

import django_filters
from django.conf import settings
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from survey_platform.accounts.models import User
from survey_platform.api import filters
from survey_platform.api.serializers import Count, Days, Flag, Input, LongText, Output, Slug, Text, TextOrNull
from survey_platform.pages.accent import validate_colour


class ProjectBody(Input):
    name = Text(max_length=255)
    slug = Slug(default="")
    corHex = Text(source="colour", validators=[validate_colour], default="")
    ativo = Flag(source="is_active", default=True)


class FieldBody(Input):
    name = Text(max_length=100)
    label = LongText(required=False)  # type: ignore[assignment]
    type = Text(max_length=50)
    required = Flag(default=False)  # type: ignore[assignment]
    options = serializers.JSONField(default=None)
    ordem = Count(source="order", min_value=0, required=False)


@extend_schema_field(FieldBody(many=True))
class FieldList(serializers.ListField):
    def to_internal_value(self, data: Any) -> list[Any]:
        """Validate the list with its own serializer, so that each field must be complete even in a PATCH."""
        fields = serializers.ListSerializer[Any](child=FieldBody(), data=data, max_length=settings.MAX_ITEMS)
        fields.is_valid(raise_exception=True)
        return list(fields.validated_data)


class SchemaBody(Input):
    schema = serializers.JSONField(
        help_text="A list of `{name, type, required, min, max, regex, label, options, own_address}`, or a map from "
        "name to the same. `own_address: true` on an `email` field says that it asks for the respondent's own address."
    )
    fields = FieldList(default=None)  # type: ignore[assignment]


class VersionChanges(SchemaBody):
    isActive = Flag(source="is_active", required=False)


class VersionBody(VersionChanges):
    formId = serializers.IntegerField(source="form_id")


class FormChanges(Input):
    name = Text(max_length=255)
    slug = Slug(default="")
    description = LongText(default="")
    isPublic = Flag(source="is_public", default=False)
    retentionDays = Days(source="retention_days")
    draftRetentionDays = Days(source="draft_retention_days")


class FormBody(FormChanges):
    projetoId = serializers.IntegerField(source="project_id")
    initialVersion = SchemaBody(source="first_version", default=None)


class FormFilters(django_filters.FilterSet):
    projetoId = filters.Integer("project_id")


class VersionFilters(django_filters.FilterSet):
    formId = filters.Integer("form_id")


class Project(Output):
    id = serializers.IntegerField()
    slug = serializers.CharField()
    name = serializers.CharField()
    corHex = TextOrNull(source="colour")
    ativo = serializers.BooleanField(source="is_active")


class DisplayField(Output):
    id = serializers.IntegerField()
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    type = serializers.CharField()
    required = serializers.BooleanField()  # type: ignore[assignment]
    options = serializers.JSONField(allow_null=True)
    ordem = serializers.IntegerField(source="order")


class Version(Output):
    id = serializers.IntegerField()
    formId = serializers.IntegerField(source="form_id")
    version = serializers.IntegerField(source="number")
    schema = serializers.JSONField()
    isActive = serializers.BooleanField(source="is_active")
    fields = DisplayField(many=True)  # type: ignore[assignment]


class PublicForm(Output):
    id = serializers.IntegerField()
    name = serializers.CharField()
    slug = serializers.CharField()
    description = TextOrNull()
    projetoId = serializers.IntegerField(source="project_id")
    isPublic = serializers.BooleanField(source="is_public")


class Form(PublicForm):
    retentionDays = serializers.IntegerField(source="retention_days", required=False)
    draftRetentionDays = serializers.IntegerField(source="draft_retention_days", required=False)
    versions = Version(many=True)


class Member(Output):
    id = serializers.IntegerField()
    name = serializers.CharField()
    email = serializers.CharField()
    role = serializers.SerializerMethodField()

    def get_role(self, user: User) -> str:
        """The user's highest role, since the contract gives each user only one."""
        return user.roles[-1].replace("SUPER_ADMIN", "SUPERADMIN") if user.roles else "USER"


class MemberSession(Output):
    accessToken = serializers.CharField(source="access")
    refreshToken = serializers.CharField(source="refresh")
    user = Member()
