from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db.models import CASCADE, ForeignObjectRel

from survey_platform.accounts.models import User, canonical_email
from survey_platform.api.converters import IdConverter
from survey_platform.audit.models import Event
from survey_platform.foundations.contributions import contributed
from survey_platform.foundations.refusals import AccessDenied, Fault, Invalid
from survey_platform.outbox.models import Mail
from survey_platform.privacy import errors
from survey_platform.privacy.holdings import Holding, PersonalData, Rows, Someone, as_exported, columns, delete


def someone(actor: User, who: str) -> Someone:
    """Look up a person by e-mail address or account id. Only a superuser may do this."""
    if not actor.is_superuser:
        raise AccessDenied("Only a SUPER_ADMIN may export or erase a person.")
    who = canonical_email(who)
    if who.isdecimal():
        user = User.objects.filter(pk=IdConverter().to_python(who)).first()
        if user is None:
            raise errors.NoSuchAccount
        return Someone(user.email, user)
    try:
        validate_email(who)
    except ValidationError:
        raise Invalid(Fault("who", "Must be an e-mail address, or an account's number.")) from None
    return Someone(who, User.objects.with_address(who))


def holdings_of(person: Someone) -> list[Holding]:
    mail = Mail.objects.filter(person.is_addressed_in("recipient"))
    events, fate = Event.objects.filter(person.is_in("actor")), "Kept, under the account's number"
    return [
        *(holding for data in contributed(PersonalData) for holding in data.holdings(person)),
        Holding("Mail to them", mail, columns("created_at", "subject", "status"), delete),
        Holding("Audit events by them", events, as_exported("audit-trail"), lambda rows: None, fate),
    ]


def dependents_of(user: User) -> list[Rows]:
    """Return the rows that deleting the account would cascade to, such as sign-ins, API keys and webhooks."""
    return [
        relation.related_model._default_manager.filter(**{relation.field.name: user})
        for relation in User._meta.get_fields(include_hidden=True)
        if isinstance(relation, ForeignObjectRel) and relation.on_delete is CASCADE
    ]
