"""A login for each role. The passwords are made once and kept in the data folder, to be printed at every start."""

import json
from dataclasses import dataclass
from pathlib import Path

from django.utils.crypto import get_random_string

from core.models import User
from core.roles import Role
from portal.services.accounts import change_password

_EASY_TO_TYPE = "abcdefghijkmnpqrstuvwxyz23456789"


@dataclass(frozen=True)
class Login:
    role: Role
    email: str
    password: str


def working_logins(file: Path) -> list[Login]:
    """A password that was changed meanwhile is set again. Comparing the stored hashes spares a slow check of each."""
    kept, logins = _read(file), []
    for role in Role:
        user = User.objects.with_role(role).order_by("pk").first()
        if user is None:
            continue
        password, hashed = kept.get(user.email) or (_new_password(), "")
        if user.password != hashed:
            change_password(password, by=user)
            kept[user.email] = [password, user.password]
            file.touch(mode=0o600)
            file.write_text(json.dumps(kept, indent=2))
        logins.append(Login(role, user.email, password))
    return logins


def _read(file: Path) -> dict[str, list[str]]:
    try:
        return {email: [password, hashed] for email, (password, hashed) in json.loads(file.read_text()).items()}
    except (FileNotFoundError, ValueError, TypeError, AttributeError):
        return {}


def _new_password() -> str:
    return "-".join(get_random_string(4, _EASY_TO_TYPE) for _ in range(3))
