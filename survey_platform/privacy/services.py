"""A person's request for their data, or for its erasure."""

import json
import uuid
from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.db import transaction

from survey_platform.accounts import services as accounts
from survey_platform.accounts.models import User
from survey_platform.audit import services as audit
from survey_platform.foundations.contributions import contributed
from survey_platform.privacy import errors, mentions, selectors
from survey_platform.privacy.findings import Findings
from survey_platform.privacy.holdings import columns, in_batches
from survey_platform.privacy.models import Person
from survey_platform.responses.kinds import ResponseKind
from survey_platform.results.services import catch_up
from survey_platform.tables.cells import as_text
from survey_platform.tables.models import Job

LEFT_OUT = "Responses that only mention them, and are left out"


def export_person(*, actor: User, who: str, include: Iterable[str] = ()) -> str:
    """As JSON. `include` has the references of the mentions that are to count as theirs."""
    person = selectors.someone(actor, who)
    found = Findings(person, include)
    account = person.user and columns("id", "email", "name", "roles", "is_active", "joined_at", "last_login")(
        person.user
    )
    held = {each.label: [each.shown(row) for row in each.rows.order_by("pk")] for each in found.holdings}
    _record("exported", found, actor, sum(map(len, held.values())))
    return as_json({"E-mail address": person.email, "Account": account, **held, LEFT_OUT: len(found.left_out)})


def export_mentions(*, actor: User, who: str) -> str:
    """As JSON, for the super admin who chooses among them. It is not for the person."""
    found = Findings(selectors.someone(actor, who))
    listed = [{"reference": mention.reference, **mention.content} for mention in found.mentions]
    _record("mentions_read", found, actor, len(listed))
    return as_json(listed)


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, default=as_text)


def erase_person(*, actor: User, who: str, include: Iterable[str] = ()) -> Counter[str]:
    """Gives the places that still have the address, because they cannot change. After a failure, run it again."""
    return erase(actor=actor, found=Findings(selectors.someone(actor, who), include))


def erase(*, actor: User, found: Findings) -> Counter[str]:
    """The same, for a caller that has already looked the person up."""
    person, holdings = found.person, found.holdings
    if person.user == actor:
        raise errors.CannotEraseOneself
    if found.is_empty:
        _record("not_found", found, actor, 0)
        return Counter()
    if person.user:
        # From here on they add nothing. The address stays to the end, so that a second run still finds them.
        accounts.update_user(actor=actor, user_id=person.user.pk, is_active=False, roles=[])
    count = len(found.left_out) + len(found.elsewhere)
    count += sum(in_batches(each.rows, each.erase) for each in holdings)
    left = _strike_out(person.email)
    for source in contributed(ResponseKind):
        catch_up(source)
    with transaction.atomic():
        # Any file that waits to be downloaded or imported may have them in it.
        Job.objects.all().delete()
        if person.user:
            _empty_the_account(person.user)
        _record("erased", found, actor, count)
    return left


def _strike_out(email: str) -> Counter[str]:
    """From what other people wrote."""
    left: Counter[str] = Counter()
    for model, pk, names in list(mentions.mentions_of(email)):
        if not mentions.can_change(model):
            left[str(model._meta.verbose_name_plural)] += 1
            continue
        with transaction.atomic():
            row = model._default_manager.filter(pk=pk)
            for values in row.select_for_update(no_key=True).values(*names):
                row.update(**{name: mentions.struck_out_of(name, value, email) for name, value in values.items()})
    return left


def _empty_the_account(user: User) -> None:
    """Its row stays, since the ledger and the trail refer to its number."""
    for rows in selectors.dependents_of(user):
        rows.delete()
    user.set_unusable_password()
    blank = {"name": "", "password": user.password, "last_login": None, "session_salt": uuid.uuid4()}
    User.objects.filter(pk=user.pk).update(email=f"erased-{uuid.uuid4().hex[:12]}@erased.invalid", **blank)


def _record(event: str, found: Findings, actor: User, rows: int) -> None:
    """Someone without an account is a subject with a random id, which says nothing of their address."""
    user = found.person.user
    model, key = (User, user.pk) if user else (Person, uuid.uuid4().hex)
    details: dict[str, Any] = {"included": sorted(found.include)} if found.include else {}
    audit.record_many(
        f"accounts.person.{event}", model, [key], actor=actor, rows=rows, had_account=bool(user), **details
    )
