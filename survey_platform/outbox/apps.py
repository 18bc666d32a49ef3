from django.apps import AppConfig


class OutboxConfig(AppConfig):
    name = "survey_platform.outbox"
