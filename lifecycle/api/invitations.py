from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from lifecycle import selectors
from lifecycle.api.envelope import Done, enveloped, ok, ok_page
from lifecycle.services import invitations
from lifecycle.states import InvitationStatus
from survey_platform.accounts.api.viewsets import Routes
from survey_platform.api.paging import PageQuery
from survey_platform.api.serializers import Input, Output, Text, Time


class InvitationsBody(Input):
    emails = serializers.ListField(
        child=Text(allow_blank=True, max_length=1000), allow_empty=False, max_length=invitations.MOST_AT_ONCE
    )


class Invited(Output):
    invited = serializers.ListField(child=serializers.CharField())
    repeated = serializers.ListField(child=serializers.CharField())
    invalid = serializers.ListField(child=serializers.CharField())
    unsubscribed = serializers.ListField(child=serializers.CharField())


class Invitation(Output):
    id = serializers.IntegerField()
    email = serializers.CharField()
    status = serializers.ChoiceField(InvitationStatus.values)
    invitedAt = Time(source="invited_at")
    remindedAt = Time(source="reminded_at", allow_null=True)
    completedOn = serializers.DateField(source="done_on", allow_null=True)


class Reminded(Output):
    reminded = serializers.IntegerField()


@extend_schema(tags=["Surveys"])
class InvitationRoutes(Routes):
    @extend_schema(parameters=[PageQuery], responses=enveloped(Invitation, paged=True))
    def list(self, request: Request, collector_id: int) -> Response:
        """A collector's invitations, oldest first."""
        collector = selectors.managed_collector(self.user, collector_id)
        return ok_page(Invitation, self.page(collector.invitations.order_by("pk")))

    @extend_schema(request=InvitationsBody, responses={201: enveloped(Invited)})
    def create(self, request: Request, collector_id: int) -> Response:
        """Send each new e-mail address an invitation with a personal link."""
        outcome = invitations.invite(actor=self.user, collector_id=collector_id, **self.body(InvitationsBody))
        return ok(Invited(outcome).data, "Invitations sent", status=201)

    @extend_schema(responses={200: Done})
    def destroy(self, request: Request, collector_id: int, invitation_id: int) -> Response:
        """Revoke an invitation."""
        invitations.revoke(actor=self.user, collector_id=collector_id, invitation_id=invitation_id)
        return Response({"ok": True, "message": "Invitation revoked"})

    @extend_schema(request=None, responses=enveloped(Reminded))
    def remind(self, request: Request, collector_id: int) -> Response:
        """Send a reminder to the invited people who have not completed the survey."""
        return ok({"reminded": invitations.remind(actor=self.user, collector_id=collector_id)}, "Reminders sent")
