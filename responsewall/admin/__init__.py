from django.contrib import admin

from responsewall.admin.campaigns import CampaignAdmin
from responsewall.admin.replies import ReplyAdmin
from responsewall.models import Campaign, Reply

admin.site.register(Campaign, CampaignAdmin)
admin.site.register(Reply, ReplyAdmin)
