from typing import Any

from django.conf import settings as site
from django.db import IntegrityError, transaction

from survey_platform.accounts.models import User
from survey_platform.accounts.selectors import require
from survey_platform.audit import services as audit
from survey_platform.foundations.database.saving import save_changes
from survey_platform.foundations.texts import unique_slug
from survey_platform.questionnaires import services as versions
from survey_platform.questionnaires.models import Version
from survey_platform.questionnaires.selectors import parse
from visits import errors, rules, selectors
from visits.models import Interview


@transaction.atomic
def create_interview(*, actor: User, definition: Any, **settings: Any) -> Interview:
    """Create an interview. It is published at once, unless its definition is the builder's blank one."""
    require(actor, "visits.add_interview")
    version = _check_version(versions.first_version(definition))
    try:
        interview = Interview.objects.create(creator=actor, version=version, **settings)
    except IntegrityError:
        raise errors.SlugTaken from None
    audit.record("visits.interview.created", interview, actor=actor, owner_id=actor.pk)
    return interview


def launch_interview(*, actor: User, title: str, definition: Any, slug: str = "") -> str:
    """Create an interview that guests may take, and return its URL."""
    slug = slug or slug_for(title)
    interview = create_interview(actor=actor, title=title, definition=definition, slug=slug, allow_guests=True)
    return site.PUBLIC_URL + interview.get_absolute_url()


def slug_for(title: str) -> str:
    return unique_slug(title, fallback="interview", is_taken=lambda slug: Interview.objects.filter(slug=slug).exists())


@transaction.atomic
def update_interview(*, actor: User, interview_slug: str, definition: Any = None, **changes: Any) -> Interview:
    """Change an interview. A changed definition becomes its next version, and visits in progress keep theirs."""
    interview = selectors.managed_interview(actor, interview_slug, lock=True)
    current, is_published = interview.version, selectors.is_published(interview)
    if definition is not None and not versions.is_unchanged(current, definition):
        store = versions.next_version if is_published else versions.replace_version
        changes["version"] = _check_version(store(current, definition))
    try:
        changed = save_changes(interview, changes)
    except IntegrityError:
        raise errors.SlugTaken from None
    if "version" in changed and not is_published:
        versions.discard(current)
    if changed:
        audit.record("visits.interview.changed", interview, actor=actor, owner_id=interview.creator_id, fields=changed)
    return interview


def _check_version(version: Version) -> Version:
    rules.check_fits_the_contract(parse(version).definition)
    return version
