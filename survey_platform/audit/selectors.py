from django.db.models import Model, Q, QuerySet

from survey_platform import registry
from survey_platform.accounts.models import User
from survey_platform.audit.models import Event


def visible_events(user: User) -> QuerySet[Event]:
    """Events about what the user owns, and the whole trail of each app that they run."""
    if user.is_superuser:
        return Event.objects.all()
    visible = Q(owner_id=user.pk)
    for app, permission in registry.trail_permissions.items():
        if user.has_perm(permission):
            visible |= Q(action__startswith=f"{app}.")
    return Event.objects.filter(visible)


def history(subject: Model) -> QuerySet[Event]:
    """What happened to something that the caller may already see, newest first."""
    events = Event.objects.filter(subject_type=subject._meta.label_lower, subject_id=str(subject.pk))
    return events.select_related("actor").order_by("-pk")
