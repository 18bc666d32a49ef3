from django.apps import AppConfig


class FillsConfig(AppConfig):
    name = "fills"
    verbose_name = "Fills and points"
