from django.apps import AppConfig


class FormsConfig(AppConfig):
    name = "formresponses"
    verbose_name = "Forms"
