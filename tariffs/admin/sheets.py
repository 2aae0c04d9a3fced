from django.contrib import admin

from core.admin.approval import ApprovableAdmin
from core.admin.base import MenuEntry, Section
from tariffs.models import SheetVersion
from tariffs.services.sheets import approve_sheet, submit_sheet


@admin.register(SheetVersion)
class SheetVersionAdmin(ApprovableAdmin):
    menu = MenuEntry(Section.PRICES, "request_quote", 10)
    submit_service = staticmethod(submit_sheet)
    approve_service = staticmethod(approve_sheet)
    summary_template = ""
    list_display = ["tariff", "valid_from", "status"]
