"""Allows one completed response per invitation, and one per account if the survey asks for that.

A "turn" is that one response. A draft's `Claim` names the invitation or account. Completing uses the turn and deletes
the claim, so on an anonymous survey nothing then ties the response to a person. None of this is audited, and a used
turn records a date but no time.
"""

from django.db import IntegrityError, transaction
from django.db.models import Q
from django.utils import timezone

from lifecycle import errors
from lifecycle.models import Claim, Invitation, Participation, SurveyResponse
from lifecycle.services.invitations import withdraw_mail
from lifecycle.states import IdentityMode


def use_turn(response: SurveyResponse) -> None:
    """Mark the draft's invitation or account as having answered. Call it in the completing transaction."""
    claim = Claim.objects.filter(response=response).first()
    if claim is None:
        # Another draft of the same person was completed first, which deleted this claim too.
        raise errors.AlreadyAnswered
    today, same_person = timezone.localdate(), Q(pk=claim.pk)
    if claim.invitation_id:
        invitation = Invitation.objects.filter(pk=claim.invitation_id)
        if not invitation.filter(done_on=None, is_revoked=False).update(done_on=today):
            raise errors.InvitationRevoked if invitation.filter(done_on=None).exists() else errors.AlreadyAnswered
        withdraw_mail([claim.invitation_id])
        same_person |= Q(invitation=claim.invitation_id)
        if response.collector.survey.identity_mode != IdentityMode.ANONYMOUS_ONLY:
            response.invitation_id = claim.invitation_id
    if claim.user_id:
        try:
            with transaction.atomic():
                Participation.objects.create(survey_id=response.survey_id, user_id=claim.user_id, done_on=today)
        except IntegrityError:
            raise errors.AlreadyAnswered from None
        same_person |= Q(user=claim.user_id, response__survey=response.survey_id)
    Claim.objects.filter(same_person).delete()
