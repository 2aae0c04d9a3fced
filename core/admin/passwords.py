"""Forms that change an IBAN or a mail address ask for the password of whoever is signed in."""

import time
from typing import Any

from allauth.core import context, ratelimit
from django import forms
from django.utils.translation import gettext_lazy as _

from core.admin.forms import AdminForm

REMEMBERED_SECONDS = 15 * 60
_CONFIRMED_AT = "password_confirmed_at"


class AsksForPassword(AdminForm):
    """A clerk with a pile of forms is asked once in a while, and not for each."""

    remembers = True
    password_help: Any = ""
    own_password = forms.CharField(
        label=_("Your password"),
        required=False,
        strip=False,
        # Otherwise a browser fills it in, and puts the user's address into the field above.
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["own_password"] = self.fields.pop("own_password")
        field.help_text = self.password_help
        confirmed_at = context.request.session.get(_CONFIRMED_AT, 0)
        self.is_confirmed = self.remembers and time.time() - confirmed_at < REMEMBERED_SECONDS
        if self.is_confirmed:
            field.widget = forms.HiddenInput()

    def needs_password(self) -> bool:
        """Asked once the fields are cleaned."""
        return True

    def clean(self) -> Any:
        super().clean()
        password = self.cleaned_data.pop("own_password", "")
        if not self.is_confirmed and self.needs_password() and (fault := _fault_of(password)):
            self.add_error("own_password", fault)
            for name in self.files.keys() & self.fields.keys():
                self.add_error(name, _("Choose the file again."))
        return self.cleaned_data


class PasswordForChanges(AsksForPassword, forms.ModelForm):
    """For changing the `guarded` field of a stored record."""

    guarded: str
    password_help = _("Only if you change the field above.")

    def needs_password(self) -> bool:
        return bool(self.instance.pk) and self.guarded in self.changed_data


def _fault_of(password: str) -> Any:
    request = context.request
    if password and not ratelimit.consume(request, action="password_check"):
        return _("There have been too many attempts. Please try again later.")
    if not password or not request.user.check_password(password):
        return _("Please confirm this change with your password.")
    request.session[_CONFIRMED_AT] = time.time()
    return None
