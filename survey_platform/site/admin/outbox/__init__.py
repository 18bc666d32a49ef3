from django.contrib import admin

from survey_platform.outbox.models import Delivery, Mail, Subscription
from survey_platform.site.admin.outbox.deliveries import DeliveryAdmin
from survey_platform.site.admin.outbox.mail import MailAdmin
from survey_platform.site.admin.outbox.subscriptions import SubscriptionAdmin

admin.site.register(Mail, MailAdmin)
admin.site.register(Subscription, SubscriptionAdmin)
admin.site.register(Delivery, DeliveryAdmin)
