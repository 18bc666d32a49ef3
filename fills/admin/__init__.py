from django.contrib import admin

from fills.admin.appeals import AppealAdmin
from fills.admin.fills import FillAdmin, ListingAdmin
from fills.admin.points import MovementAdmin, WalletAdmin
from fills.models import Appeal, Fill, Listing, Movement, Wallet

admin.site.register(Listing, ListingAdmin)
admin.site.register(Fill, FillAdmin)
admin.site.register(Appeal, AppealAdmin)
admin.site.register(Wallet, WalletAdmin)
admin.site.register(Movement, MovementAdmin)
