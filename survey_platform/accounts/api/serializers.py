from rest_framework import serializers

from survey_platform.accounts.roles import Role
from survey_platform.api.serializers import Email, Input, Output, Text


class Credentials(Input):
    email = Text(max_length=254)
    password = Text(max_length=1024, trim_whitespace=False)


class Registration(Credentials):
    email = Email()
    name = Text(max_length=150, default="")


class RefreshBody(Input):
    refreshToken = Text(source="token")


class LogoutBody(Input):
    refreshToken = Text(source="token", default=None)


class Account(Output):
    id = serializers.IntegerField()
    email = serializers.CharField()
    name = serializers.CharField()
    roles = serializers.ListField(child=serializers.ChoiceField([role.value for role in Role]))


class SignedIn(Output):
    user = Account()
    accessToken = serializers.CharField(source="access")
    refreshToken = serializers.CharField(source="refresh")
