"""The link that sets a password, for invitations and forgotten passwords alike."""

from typing import Any

from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse

from core.models import User


class PasswordTokens(PasswordResetTokenGenerator):
    """allauth's own generator copies the address to a second table, where it would go on working after a change."""

    def check_token(self, user: Any, token: str | None) -> bool:
        return bool(user and user.is_active) and super().check_token(user, token)


def password_link(user: User) -> str:
    parts = {"uidb36": user_pk_to_url_str(user), "key": PasswordTokens().make_token(user)}
    return settings.SITE_URL + reverse("account_reset_password_from_key", kwargs=parts)
