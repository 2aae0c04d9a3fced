"""Settings from the environment; docs/operations.md lists the variables. Loading them starts nothing."""

from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

import portal.celery  # noqa: F401  (wherever Django runs, tasks must find this app)
from portal import paths
from portal.runtime.folder import DataFolder
from portal.settings import apps
from portal.settings.addresses import broker_url, parse_site_url
from portal.settings.apps import *  # noqa: F403

env = environ.Env()


def _text(name: str, default: str = "") -> str:
    """An empty variable counts as unset, as a line `NAME=` in a .env file is meant. A leading $ is no reference."""
    return str(env.ENVIRON.get(name) or default)


def _required(name: str) -> str:
    if not _text(name):
        raise ImproperlyConfigured(f"Set {name}, or start through `vorlauf` or `manage.py`, which provide it.")
    return _text(name)


def _count(name: str, default: int) -> int:
    text = _text(name, str(default))
    if not text.isdecimal():
        raise ImproperlyConfigured(f"{name} must be a whole number from 0, not {text!r}.")
    return int(text)


DEBUG = env.bool("DEBUG", default=False)
DEMO = env.bool("DEMO", default=False)

ASSETS_DIR = paths.ASSETS_DIR
DATA_DIR = Path(_text("VORLAUF_DATA_DIR")) if _text("VORLAUF_DATA_DIR") else None

SECRET_KEY = _text("SECRET_KEY") or (DataFolder(DATA_DIR).secret_key() if DATA_DIR else _required("SECRET_KEY"))

_site = parse_site_url(_text("SITE_URL", "http://127.0.0.1:8000"))
SITE_URL = _site.origin
ALLOWED_HOSTS = list(dict.fromkeys([_site.host, "localhost", "127.0.0.1", "[::1]"]))
CSRF_TRUSTED_ORIGINS = [_site.origin]
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _site.is_secure
# With this prefix, no other subdomain of the utility's can plant these cookies.
SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = (f"{'__Host-' * _site.is_secure}{name}" for name in ("sessionid", "csrftoken"))
# Vorlauf speaks no TLS itself, so an https address means that a proxy stands in front of it.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if _site.is_secure else None
SECURE_SSL_REDIRECT = _site.is_secure
SECURE_SSL_HOST = _site.origin.partition("://")[2]
SECURE_REDIRECT_EXEMPT = [r"^(health|ready)/$"]
SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60 if _site.is_secure else 0
# HSTS for subdomains and its preloading would bind the utility's other sites, so they are not Vorlauf's to decide.
SILENCED_SYSTEM_CHECKS = ["security.W005", "security.W021"]

_database = env.db_url_config(_required("DATABASE_URL"))
# A socket folder comes as ?host=, which `dbshell` would not see among the options.
_database["HOST"] = _database.get("OPTIONS", {}).pop("host", _database.get("HOST", ""))
_database["OPTIONS"] = {"connect_timeout": 10, **_database.get("OPTIONS", {})}
# A new connection has to read each table's catalogue entries, which slows its first pages.
DATABASES = {"default": {"CONN_MAX_AGE": 3600, "CONN_HEALTH_CHECKS": True, **_database}}

REDIS_URL = _required("REDIS_URL")
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": REDIS_URL,
        "KEY_PREFIX": "vorlauf",
        "OPTIONS": {"socket_connect_timeout": 3, "socket_timeout": 3},
    },
}

CELERY_BROKER_URL = broker_url(REDIS_URL)
CELERY_TIMEZONE = apps.TIME_ZONE
# The wait before the second attempt at a mail or a letter. Later waits are multiples of it.
RETRY_SECONDS: float = 60

BACKUP_DIR = Path(_text("BACKUP_DIR")) if _text("BACKUP_DIR") else DATA_DIR and DataFolder(DATA_DIR).backups
BACKUP_DAYS = _count("BACKUP_DAYS", 14)
BACKUP_MONTHS = _count("BACKUP_MONTHS", 12)

if _text("EMAIL_URL"):
    globals().update(env.email_url_config(_text("EMAIL_URL")))
elif DATA_DIR:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DataFolder(DATA_DIR).mail
else:
    raise ImproperlyConfigured("Set EMAIL_URL, or VORLAUF_DATA_DIR to have mails written there as files.")
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = SERVER_EMAIL = _text("DEFAULT_FROM_EMAIL", f"vorlauf@{_site.mail_domain}")

GENESIS_URL = _text("GENESIS_URL", "https://genesis.destatis.de/genesisWS/rest/2020/")
GENESIS_USERNAME = "" if DEMO else _text("GENESIS_USERNAME")
GENESIS_PASSWORD = "" if DEMO else _text("GENESIS_PASSWORD")
GENESIS_TOKEN = "" if DEMO else _text("GENESIS_TOKEN")

WSGI_APPLICATION = "portal.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {"context_processors": apps.CONTEXT_PROCESSORS},
    },
]
LOCALE_PATHS = [ASSETS_DIR / "locale"]

STATIC_URL = "/static/"
STATICFILES_DIRS = [folder for folder in [ASSETS_DIR / "static"] if folder.is_dir()]
WHITENOISE_USE_FINDERS = True

# A price sheet with all its tiers is one admin form.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "json": {"()": "portal.runtime.logs.JsonFormatter"},
        "plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain" if DEBUG or DEMO else "json"}},
    "root": {"handlers": ["stderr"], "level": _text("LOG_LEVEL", "WARNING").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        "django.request": {"level": "ERROR"},
        "fontTools": {"level": "ERROR"},
        "pypdf": {"level": "ERROR"},
    },
}
