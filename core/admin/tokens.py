from typing import Any

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from core.admin.base import MenuEntry, RecordAdmin, Section, signed_in
from core.admin.forms import AdminForm
from core.models import ApiToken
from core.roles import Role
from core.services.tokens import create_token, revoke_token


class TokenForm(AdminForm):
    name = forms.CharField(label=_("Name"), max_length=80, help_text=_("Of the program that will use it."))
    scopes = forms.MultipleChoiceField(
        label=_("It may"), choices=ApiToken.Scope.choices, widget=forms.CheckboxSelectMultiple
    )


@admin.register(ApiToken)
class ApiTokenAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "key", 70)
    view_roles = (Role.MANAGEMENT,)
    edit_roles = (Role.ADMINISTRATOR,)
    list_display = fields = ["name", "may", "created_at", "used_date", "revoked_at"]
    actions_detail = ["revoke"]

    @display(description=_("permissions"))
    def may(self, token: ApiToken) -> str:
        return ", ".join(str(ApiToken.Scope(scope).label) for scope in token.scopes)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_delete_permission = has_change_permission

    def has_revoke_permission(self, request: HttpRequest, object_id: Any) -> bool:
        return self.record(request, object_id).revoked_at is None

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not self.has_add_permission(request):
            raise PermissionDenied

        def create(data: dict[str, Any]) -> HttpResponse:
            token, secret = create_token(**data, by=signed_in(request))
            return self.page(
                request, "admin/core/token.html", title=token.name, record=token, context={"secret": secret}
            )

        return self.step(
            request, title=_("New API token"), form=TokenForm, button=_("Create the token"), perform=create
        )

    @action(description=_("Revoke"), url_path="revoke", permissions=["revoke"], icon="block")
    def revoke(self, request: HttpRequest, object_id: str) -> HttpResponse:
        token = self.record(request, object_id)
        return self.step(
            request,
            record=token,
            title=_("Revoke"),
            text=_("The program that uses this token is locked out at once."),
            perform=lambda data: revoke_token(token, by=signed_in(request)),
        )
