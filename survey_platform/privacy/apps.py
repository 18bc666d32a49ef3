from django.apps import AppConfig


class PrivacyConfig(AppConfig):
    name = "survey_platform.privacy"
