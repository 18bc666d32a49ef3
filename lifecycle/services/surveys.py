from typing import Any

from django.db import IntegrityError, transaction

from lifecycle import errors, rules, selectors
from lifecycle.models import Abandonments, Collector, Survey, new_token
from lifecycle.states import CollectorType, SurveyStatus
from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.refusals import Conflict
from survey_platform.questionnaires import services as versions


@transaction.atomic
def create_survey(*, actor: User, definition: Any, **settings: Any) -> Survey:
    require(actor, "lifecycle.add_survey")
    survey = Survey(creator=actor, version=versions.first_version(definition), **settings)
    rules.check_dates(survey.opens_at, survey.closes_at)
    survey.save()
    _audit("created", survey, actor)
    return survey


@transaction.atomic
def update_survey(*, actor: User, survey_id: int, definition: Any = None, **changes: Any) -> Survey:
    """Change a survey. A new definition replaces a draft's; otherwise it becomes the next version, in use at once."""
    survey = selectors.managed_survey(actor, survey_id, lock=True)
    if survey.has_responses and changes.get("identity_mode", survey.identity_mode) != survey.identity_mode:
        raise errors.IdentityModeFixed
    rules.check_dates(changes.get("opens_at", survey.opens_at), changes.get("closes_at", survey.closes_at))

    current = survey.version
    is_draft = survey.status == SurveyStatus.DRAFT
    if definition is not None:
        changes["version"] = (versions.replace_version if is_draft else versions.next_version)(current, definition)
    if changed := save_changes(survey, changes):
        _audit("changed", survey, actor, fields=changed, version=survey.version.number)
    if definition is not None and is_draft:
        versions.discard(current)
    return survey


@transaction.atomic
def publish_survey(*, actor: User, survey_id: int) -> Survey:
    """Open a draft, or reopen a closed survey."""
    survey = selectors.managed_survey(actor, survey_id, lock=True)
    if save_changes(survey, {"status": SurveyStatus.PUBLISHED}):
        _audit("published", survey, actor, version=survey.version.number)
    return survey


@transaction.atomic
def launch_survey(*, actor: User, title: str, definition: Any, slug: str = "") -> str:
    """Create and publish a survey. Return its URL, which ends in `slug` if one is given."""
    survey = create_survey(actor=actor, title=title, definition=definition)
    publish_survey(actor=actor, survey_id=survey.pk)
    name = CollectorType.WEB_LINK.label
    try:
        return create_collector(actor=actor, survey_id=survey.pk, name=name, token=slug or new_token()).url
    except IntegrityError:
        raise Conflict("Another survey's link has this slug.") from None


@transaction.atomic
def close_survey(*, actor: User, survey_id: int) -> Survey:
    survey = selectors.managed_survey(actor, survey_id, lock=True)
    if survey.status == SurveyStatus.DRAFT:
        raise errors.NeverPublished
    if save_changes(survey, {"status": SurveyStatus.CLOSED}):
        _audit("closed", survey, actor)
    return survey


@transaction.atomic
def delete_survey(*, actor: User, survey_id: int) -> None:
    survey = selectors.managed_survey(actor, survey_id, lock=True)
    if survey.has_responses:
        raise errors.SurveyHasResponses
    _audit("deleted", survey, actor)
    survey.delete()
    versions.discard(survey.version)


@transaction.atomic
def create_collector(*, actor: User, survey_id: int, **settings: Any) -> Collector:
    survey = selectors.managed_survey(actor, survey_id, lock=True)
    collector = survey.collectors.create(**settings)
    Abandonments.objects.create(collector=collector)
    audit.record("lifecycle.collector.created", collector, actor=actor, owner_id=survey.creator_id, survey=survey.pk)
    return collector


@transaction.atomic
def update_collector(*, actor: User, collector_id: int, **changes: Any) -> Collector:
    collector = selectors.managed_collector(actor, collector_id)
    if changed := save_changes(collector, changes):
        owner_id = collector.survey.creator_id
        audit.record("lifecycle.collector.changed", collector, actor=actor, owner_id=owner_id, fields=changed)
    return collector


def _audit(event: str, survey: Survey, actor: User, **details: Any) -> None:
    audit.record(f"lifecycle.survey.{event}", survey, actor=actor, owner_id=survey.creator_id, **details)
