"""allauth's forms with our labels and without placeholders, which look like filled fields."""

from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.utils.translation import gettext_lazy as _

PASSWORD_ADVICE = _("At least 10 characters. A short sentence is safe and easy to remember.")


class _Worded(forms.BaseForm):
    wording: dict[str, tuple[Any, Any]] = {}
    """By field, the label and the help text."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label, field.help_text = self.wording[name]
            field.widget.attrs.pop("placeholder", None)


class _NewPassword(_Worded):
    wording = {
        "oldpassword": (_("Current password"), ""),
        "password1": (_("New password"), PASSWORD_ADVICE),
        "password2": (_("Repeat the password"), ""),
    }

    def add_error(self, field: str | None, error: Any) -> None:
        is_mismatch = field == "password2" and self.data.get("password2")
        super().add_error(field, _("The two passwords differ.") if is_mismatch else error)


class SignInForm(_Worded, allauth.LoginForm):
    wording = {"login": (_("Email address"), ""), "password": (_("Password"), "")}


class ForgottenForm(_Worded, allauth.ResetPasswordForm):
    wording = {"email": (_("Email address"), "")}


class SetPasswordForm(_NewPassword, allauth.ResetPasswordKeyForm):
    pass


class ChangePasswordForm(_NewPassword, allauth.ChangePasswordForm):
    pass
