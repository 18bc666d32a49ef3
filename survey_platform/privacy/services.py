"""Exports or erases a person's data at their request."""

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
    """Return a person's data as JSON. `include` lists references of responses that mention them and count as theirs."""
    person = selectors.someone(actor, who)
    found = Findings(person, include)
    account_data = columns("id", "email", "name", "roles", "is_active", "joined_at", "last_login")
    account = person.user and account_data(person.user)
    held = {
        holding.label: [holding.serialize(row) for row in holding.rows.order_by("pk")] for holding in found.holdings
    }
    _record_event("exported", found, actor, sum(map(len, held.values())))
    return as_json({"E-mail address": person.email, "Account": account, **held, LEFT_OUT: len(found.left_out)})


def export_mentions(*, actor: User, who: str) -> str:
    """Return the responses that mention a person, as JSON for the superuser to review. It is not for the person."""
    found = Findings(selectors.someone(actor, who))
    listed = [{"reference": mention.reference, **mention.content} for mention in found.mentions]
    _record_event("mentions_read", found, actor, len(listed))
    return as_json(listed)


def as_json(value: object) -> str:
    return json.dumps(value, indent=2, ensure_ascii=False, default=as_text)


def erase_person(*, actor: User, who: str, include: Iterable[str] = ()) -> Counter[str]:
    """Erase a person, and count the unchangeable rows that keep their address. After a failure, run it again."""
    return erase(actor=actor, found=Findings(selectors.someone(actor, who), include))


def erase(*, actor: User, found: Findings) -> Counter[str]:
    """Do what `erase_person` does, for a caller that has already looked the person up."""
    person, holdings = found.person, found.holdings
    if person.user == actor:
        raise errors.CannotEraseOneself
    if found.is_empty:
        _record_event("not_found", found, actor, 0)
        return Counter()
    if person.user:
        # Deactivating stops them from adding data. The address is removed last, so that a second run still finds them.
        accounts.update_user(actor=actor, user_id=person.user.pk, is_active=False, roles=[])
    count = len(found.left_out) + len(found.elsewhere)
    count += sum(in_batches(holding.rows, holding.erase) for holding in holdings)
    remaining = _redact_mentions(person.email)
    for kind in contributed(ResponseKind):
        catch_up(kind)
    with transaction.atomic():
        # Any file that is waiting to be downloaded or imported may contain their data.
        Job.objects.all().delete()
        if person.user:
            _anonymise_account(person.user)
        _record_event("erased", found, actor, count)
    return remaining


def _redact_mentions(email: str) -> Counter[str]:
    """Remove the address from what other people wrote, and count by model the rows that cannot be changed."""
    remaining: Counter[str] = Counter()
    for model, pk, names in list(mentions.mentions_of(email)):
        if not mentions.can_change(model):
            remaining[str(model._meta.verbose_name_plural)] += 1
            continue
        with transaction.atomic():
            row = model._default_manager.filter(pk=pk)
            for values in row.select_for_update(no_key=True).values(*names):
                row.update(**{name: mentions.redact_column(name, value, email) for name, value in values.items()})
    return remaining


def _anonymise_account(user: User) -> None:
    """Anonymise the account. Its row stays, because the ledger and the audit trail refer to its id."""
    for rows in selectors.dependents_of(user):
        rows.delete()
    user.set_unusable_password()
    blank = {"name": "", "password": user.password, "last_login": None, "session_salt": uuid.uuid4()}
    User.objects.filter(pk=user.pk).update(email=f"erased-{uuid.uuid4().hex[:12]}@erased.invalid", **blank)


def _record_event(event: str, found: Findings, actor: User, rows: int) -> None:
    """Record an audit event. A person without an account gets a random id, which does not reveal their address."""
    user = found.person.user
    model, key = (User, user.pk) if user else (Person, uuid.uuid4().hex)
    details: dict[str, Any] = {"included": sorted(found.include)} if found.include else {}
    audit.record_many(
        f"accounts.person.{event}", model, [key], actor=actor, rows=rows, had_account=bool(user), **details
    )
