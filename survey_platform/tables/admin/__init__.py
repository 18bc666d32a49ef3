from django.contrib import admin

from survey_platform.tables.admin.jobs import JobAdmin
from survey_platform.tables.models import Job

admin.site.register(Job, JobAdmin)
