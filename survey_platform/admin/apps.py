from django.contrib import admin
from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "survey_platform.admin.site.Site"

    def ready(self) -> None:
        from django.contrib.auth.models import Group

        super().ready()
        # The groups are the fixed roles, and `migrate` would undo any change made to them in the admin.
        admin.site.unregister(Group)
