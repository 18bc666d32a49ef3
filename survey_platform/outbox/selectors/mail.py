from django.db.models import QuerySet

from survey_platform.access.checks import Actor, overseen_by
from survey_platform.outbox.models import Mail
from survey_platform.outbox.selectors.backlog import troubled


def visible_mail(user: Actor) -> QuerySet[Mail]:
    return Mail.objects.filter(overseen_by(user, "purpose")).defer("sealed_body")


def troubled_mail(user: Actor) -> QuerySet[Mail]:
    return troubled(visible_mail(user))


def mail_about(purpose: str, topic: str) -> QuerySet[Mail]:
    return Mail.objects.filter(purpose=purpose, topic=topic).defer("sealed_body").order_by("-pk")
