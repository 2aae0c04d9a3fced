"""Tokens for programs that call the API."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import date

from django.utils import timezone

from core.models import ApiToken, User
from core.roles import Role, service
from core.services.mail import compose_mail, queue_mails
from core.services.records import save_valid


def _hashed(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


@service(Role.ADMINISTRATOR)
def create_token(*, name: str, scopes: Sequence[str], by: User | None) -> tuple[ApiToken, str]:
    """The token and its secret, which cannot be shown again. It opens the records, so management is told."""
    secret = f"vorlauf_{secrets.token_urlsafe(32)}"
    token = save_valid(ApiToken(name=name, scopes=list(scopes), sha256=_hashed(secret)))
    context = {"token": token, "scopes": [ApiToken.Scope(scope).label for scope in scopes], "by": by}
    queue_mails(
        [
            compose_mail(
                to=user.email, template="mail/token.txt", context={**context, "user": user}, language=user.language
            )
            for user in User.objects.with_role(Role.MANAGEMENT)
        ]
    )
    return token, secret


@service(Role.ADMINISTRATOR, Role.MANAGEMENT)
def revoke_token(token: ApiToken, *, by: User | None) -> None:
    ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def use_token(secret: str, *, today: date) -> ApiToken | None:
    token = ApiToken.objects.filter(sha256=_hashed(secret), revoked_at=None).first()
    if token and token.used_date != today:
        ApiToken.objects.filter(pk=token.pk).update(used_date=today)
    return token
