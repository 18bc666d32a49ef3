"""A response that is answered screen by screen, on the site's own pages."""

from django.db import transaction
from django.utils import timezone

from lifecycle import answers, selectors
from lifecycle.models import SurveyResponse
from lifecycle.services import responses
from survey_platform.accounts.models import User
from survey_platform.languages import best
from survey_platform.questionnaires.place import Move


@transaction.atomic
def make_move(*, actor: User | None, response_id: int, move: Move) -> None:
    """Save the answers so far, or at the end complete the response. An abandoned one is resumed first."""
    response = responses.resume_response(actor=actor, response_id=response_id)
    place = selectors.place_of(response).after(move, timezone.now())
    walk = place.walk
    is_finished = walk.screen is None
    language = best([move.language], walk.definition.languages) or response.language
    SurveyResponse.objects.filter(pk=response.pk).update(progress=place.stored(ended=is_finished), language=language)
    given = answers.written(walk.definition, place.answers_so_far(move))
    if is_finished:
        responses.complete_response(actor=actor, response_id=response_id, answers=given)
    else:
        responses.save_answers(actor=actor, response_id=response_id, answers=given)
