from rest_framework import serializers

from survey_platform.access.roles import Role
from survey_platform.accounts.rules import LONGEST_CODE
from survey_platform.api.serializers import Email, EndTime, Flag, Input, Output, Text, Time


class Credentials(Input):
    email = Text(max_length=254)
    password = Text(max_length=1024, trim_whitespace=False)
    code = Text(
        max_length=LONGEST_CODE, default="", help_text="With two-step sign-in: the app's code, or a recovery code."
    )


class Registration(Input):
    email = Email()
    password = Text(max_length=1024, trim_whitespace=False)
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


class ApiKeyBody(Credentials):
    email = None  # type: ignore[assignment]
    name = Text(max_length=100)
    readOnly = Flag(source="is_read_only", default=False)
    expiresAt = EndTime(source="expires_at", default=None)


class ApiKey(Output):
    id = serializers.IntegerField()
    name = serializers.CharField()
    endsIn = serializers.CharField(source="ending")
    readOnly = serializers.BooleanField(source="is_read_only")
    createdAt = Time(source="created_at")
    expiresAt = Time(source="expires_at", allow_null=True)
    lastUsedAt = Time(source="last_used_at", allow_null=True, help_text="Up to 15 minutes behind.")


class ApiKeys(Output):
    apiKeys = ApiKey(many=True)


class NewApiKey(Output):
    apiKey = ApiKey(source="row")
    secret = serializers.CharField(help_text="The bearer credential. It is never shown again.")
