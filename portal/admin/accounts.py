"""Accounts, for the administrator."""

from typing import Any

from allauth.account.admin import EmailAddress
from allauth.mfa.admin import Authenticator
from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import action, display

from core.admin.base import MenuEntry, RecordAdmin, Section, signed_in
from core.admin.forms import themed
from core.admin.passwords import PasswordForChanges
from core.models import User
from core.roles import Role, has_role
from portal.services.accounts import change_account, invite, reset_second_factor, send_password_link

# Importing them from allauth's admin modules has registered them. Those pages would show the apps' keys.
admin.site.unregister([Authenticator, EmailAddress])


class AccountForm(PasswordForChanges):
    guarded, remembers = "email", False
    roles = themed(
        forms.MultipleChoiceField(
            label=_("Roles"),
            choices=Role.choices,
            widget=forms.CheckboxSelectMultiple,
            help_text=_(
                "Operators enter and bill, management approves prices, and administrators look after accounts "
                "and settings. Management gets a mail whenever one of these three is granted or withdrawn."
            ),
        )
    )

    def clean_email(self) -> str:
        return str(self.cleaned_data["email"]).lower()


class RoleFilter(admin.SimpleListFilter):
    title = _("role")
    parameter_name = "role"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return Role.choices

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(roles__contains=[self.value()]) if self.value() in Role.values else queryset


@admin.register(User)
class AccountAdmin(RecordAdmin):
    menu = MenuEntry(Section.SETTINGS, "manage_accounts", 20)
    view_roles = (Role.MANAGEMENT,)
    edit_roles = (Role.ADMINISTRATOR,)
    form = AccountForm
    list_display = ["name", "email", "role_names", "is_active", "second_factor_at", "last_login"]
    list_filter = [RoleFilter, "is_active"]
    search_fields = ["name", "email"]
    readonly_fields = ["role_names", "second_factor_at", "last_login"]
    actions_detail = ["send_link", "reset_factor"]

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        editable = ["own_password", "roles"] if obj else ["roles"]
        roles = editable if self.has_change_permission(request) else ["role_names"]
        return ["name", "email", *roles, "language", *(["is_active", "second_factor_at", "last_login"] if obj else [])]

    @display(description=_("roles"))
    def role_names(self, account: User) -> str:
        return ", ".join(str(role.label) for role in Role if role in account.roles)

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        """Django would let the list be filtered by any column, the password's hash included."""
        return not lookup.startswith("password") and super().lookup_allowed(lookup, value, request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        if change:
            change_account(obj, by=signed_in(request))
        else:
            obj.pk = invite(obj.email, obj.name, obj.roles, language=obj.language, by=signed_in(request)).pk
            messages.info(request, _("A link to set the password is on its way."))

    def has_send_link_permission(self, request: HttpRequest, object_id: Any) -> bool:
        return has_role(request.user, Role.ADMINISTRATOR)

    @action(description=_("Send a password link"), url_path="password-link", permissions=["send_link"], icon="key")
    def send_link(self, request: HttpRequest, object_id: str) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        return self.step(
            request,
            record=account,
            title=_("Send a password link"),
            text=_("%(email)s gets a mail with a link to set a new password.") % {"email": account.email},
            done=_("A link to set the password is on its way."),
            perform=lambda data: send_password_link(account, by=user),
        )

    def has_reset_factor_permission(self, request: HttpRequest, object_id: Any) -> bool:
        return has_role(request.user, Role.ADMINISTRATOR) and self.record(request, object_id).is_staff

    @action(
        description=_("Reset the second factor"),
        url_path="second-factor",
        permissions=["reset_factor"],
        icon="phonelink_erase",
    )
    def reset_factor(self, request: HttpRequest, object_id: str) -> HttpResponse:
        account, user = self.record(request, object_id), signed_in(request)
        text = _(
            "Do this only if %(name)s has asked you in person or by phone. The account is signed out everywhere, and "
            "sets up a new second factor at the next sign-in. Its owner and management get a mail."
        )
        return self.step(
            request,
            record=account,
            title=_("Reset the second factor"),
            text=text % {"name": account},
            done=_("The second factor has been reset."),
            perform=lambda data: reset_second_factor(account, by=user),
        )
