from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "survey_platform.audit"
    verbose_name = "Audit trail"
