"""Saves a response that is answered screen by screen, on the site's own pages."""

from django.db import transaction
from django.utils import timezone

from lifecycle import answers, errors, selectors
from lifecycle.models import SurveyResponse
from lifecycle.services import responses
from lifecycle.services.abandonment import count_abandoned
from lifecycle.states import ResponseStatus
from survey_platform.accounts.models import User
from survey_platform.foundations.languages import best_match
from survey_platform.responses.moves import Move


@transaction.atomic
def make_move(*, actor: User | None, response_id: int, move: Move, link: selectors.Link | None = None) -> None:
    """Save the answers so far or, after the last screen, complete the response. An abandoned one is resumed first.

    `link` is the link through which the page was opened.
    """
    if link:
        _switch_collector_if_closed(selectors.own_response(actor, response_id, lock=True), link)
    response = responses.resume_response(actor=actor, response_id=response_id)
    position = selectors.place_of(response).after(move, timezone.now())
    walk = position.walk
    is_finished = walk.screen is None
    language = best_match([move.language], walk.definition.languages) or response.language
    SurveyResponse.objects.filter(pk=response.pk).update(progress=position.stored(ended=is_finished), language=language)
    given = answers.answers_to_wire(walk.definition, position.answers_so_far())
    if is_finished:
        responses.complete_response(actor=actor, response_id=response_id, answers=given)
    elif position.revision != response.revision:
        responses.save_answers(actor=actor, response_id=response_id, answers=given)


def _switch_collector_if_closed(response: SurveyResponse, link: selectors.Link) -> None:
    """Move a draft to the link's collector, but only if its own accepts no more responses and the link does."""
    if response.collector_id == link.collector.pk or response.status == ResponseStatus.COMPLETED:
        return
    now = timezone.now()
    try:
        selectors.check_open(response.collector, now)
    except errors.CollectorInactive:
        selectors.check_link(link, now)
        if response.status == ResponseStatus.ABANDONED:
            for collector_id, change in sorted({response.collector_id: -1, link.collector.pk: 1}.items()):
                count_abandoned(collector_id, change)
        response.save_for_recount(collector_id=link.collector.pk)
