"""Every write. The names here are what other packages call, inside their own transactions."""

from survey_platform.outbox.services.deliveries import announce
from survey_platform.outbox.services.mail import queue_mail, withdraw_mail

__all__ = ["announce", "queue_mail", "withdraw_mail"]
