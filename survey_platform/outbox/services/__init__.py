"""The outbox's services. Other packages call those exported here, inside their own transactions."""

from survey_platform.outbox.services.deliveries import announce
from survey_platform.outbox.services.mail import queue_mail, withdraw_mail

__all__ = ["announce", "queue_mail", "withdraw_mail"]
