from django.contrib import admin

from lifecycle.admin.responses import ResponseAdmin
from lifecycle.admin.surveys import CollectorAdmin, SurveyAdmin
from lifecycle.models import Collector, Survey, SurveyResponse

admin.site.register(Survey, SurveyAdmin)
admin.site.register(Collector, CollectorAdmin)
admin.site.register(SurveyResponse, ResponseAdmin)
