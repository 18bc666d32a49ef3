from django.contrib import admin

from formresponses.admin.forms import FormAdmin, ProjectAdmin, VersionAdmin
from formresponses.admin.responses import ResponseAdmin
from formresponses.models import Form, FormResponse, FormVersion, Project

admin.site.register(Project, ProjectAdmin)
admin.site.register(Form, FormAdmin)
admin.site.register(FormVersion, VersionAdmin)
admin.site.register(FormResponse, ResponseAdmin)
