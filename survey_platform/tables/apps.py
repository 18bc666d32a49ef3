from django.apps import AppConfig


class TablesConfig(AppConfig):
    name = "survey_platform.tables"
    verbose_name = "Data"
