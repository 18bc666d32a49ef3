from django.contrib import admin

from lifecycle.admin.collectors import CollectorAdmin, InvitationAdmin
from lifecycle.admin.responses import ResponseAdmin
from lifecycle.admin.surveys import SurveyAdmin
from lifecycle.models import Collector, Invitation, Survey, SurveyResponse

admin.site.register(Survey, SurveyAdmin)
admin.site.register(Collector, CollectorAdmin)
admin.site.register(Invitation, InvitationAdmin)
admin.site.register(SurveyResponse, ResponseAdmin)
