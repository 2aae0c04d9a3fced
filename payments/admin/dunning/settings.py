from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect

from core.admin.base import MenuEntry, RecordAdmin, Section, admin_url
from core.roles import STAFF, Role
from payments.models import DunningLevel, DunningSettings
from payments.services.dunning_settings import save_dunning_settings


@admin.register(DunningLevel)
class DunningLevelAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "stairs", 22)
    view_roles = STAFF
    edit_roles = (Role.ADMINISTRATOR,)
    list_display = ["name", "position", "days", "charges_fee", "charges_interest", "threatens"]


@admin.register(DunningSettings)
class DunningSettingsAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "notifications", 21)
    view_roles = STAFF
    edit_roles = (Role.ADMINISTRATOR,)
    save_service = staticmethod(save_dunning_settings)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return HttpResponseRedirect(admin_url(DunningSettings.current()))

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> DunningSettings:
        """The defaults hold until they are saved."""
        return DunningSettings.current()

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_add_permission
