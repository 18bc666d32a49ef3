from django.contrib import admin
from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "survey_platform.admin.site.Site"

    def ready(self) -> None:
        from django.contrib.auth.models import Group

        super().ready()
        # The roles are fixed, and `migrate` would put back whatever was changed by hand.
        admin.site.unregister(Group)
