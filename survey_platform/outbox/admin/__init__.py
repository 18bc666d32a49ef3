from django.contrib import admin

from survey_platform.outbox.admin.deliveries import DeliveryAdmin
from survey_platform.outbox.admin.mail import MailAdmin
from survey_platform.outbox.admin.subscriptions import SubscriptionAdmin
from survey_platform.outbox.models import Delivery, Mail, Subscription

admin.site.register(Mail, MailAdmin)
admin.site.register(Subscription, SubscriptionAdmin)
admin.site.register(Delivery, DeliveryAdmin)
