from django.contrib import admin

from core.admin.approval import ApprovableAdmin
from tariffs.models import PriceChange
from tariffs.services.changes import approve_change, submit_change


@admin.register(PriceChange)
class PriceChangeAdmin(ApprovableAdmin):
    submit_service = staticmethod(submit_change)
    approve_service = staticmethod(approve_change)
    summary_template = ""
    edit_roles = ()
    list_display = ["tariff", "valid_from", "kind", "status"]
