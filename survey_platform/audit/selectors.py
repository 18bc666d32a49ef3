from django.db.models import Model, QuerySet

from survey_platform.access.checks import Actor, overseen_by
from survey_platform.audit.models import Event


def visible_events(user: Actor) -> QuerySet[Event]:
    return Event.objects.filter(overseen_by(user, "action"))


def history(subject: Model) -> QuerySet[Event]:
    """Return an object's audit events, newest first. The caller must check that the user may see the object."""
    events = Event.objects.filter(subject_type=subject._meta.label_lower, subject_id=str(subject.pk))
    return events.select_related("actor").order_by("-pk")
