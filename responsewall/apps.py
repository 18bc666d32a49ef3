from django.apps import AppConfig


class WallConfig(AppConfig):
    name = "responsewall"
    verbose_name = "Response wall"
