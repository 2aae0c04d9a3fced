"""The real settings, pointed at services of the tests' own. Nothing starts until a test needs it."""

import os
import secrets
from pathlib import Path
from unittest import mock

from portal.runtime.services import Addresses, new_socket_folder

# The VORLAUF_TEST_ variables are set only for the worker that the `celery_worker` fixture starts.
TEST_SOCKETS = Path(os.environ.get("VORLAUF_TEST_SOCKETS") or new_socket_folder())
_worker_mail = os.environ.get("VORLAUF_TEST_MAIL")

_environment = {
    **Addresses(sockets=TEST_SOCKETS).variables(),
    "SECRET_KEY": os.environ.get("VORLAUF_TEST_SECRET_KEY") or secrets.token_urlsafe(50),
    "EMAIL_URL": "memorymail://",
    "GENESIS_URL": "unset://",
}
with mock.patch.dict(os.environ, _environment, clear=True):
    from portal.settings import *  # noqa: F403
    from portal.settings import DATABASES, LOGGING

DATABASES["default"] |= {"NAME": "test_vorlauf", "TEST": {"NAME": "test_vorlauf"}, "CONN_MAX_AGE": 0}
LOGGING["handlers"]["stderr"]["formatter"] = "plain"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise every test client would list all static files before its first request.
WHITENOISE_AUTOREFRESH = True

if _worker_mail:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = Path(_worker_mail)
    LOGGING["loggers"]["celery"] = {"level": "INFO"}
