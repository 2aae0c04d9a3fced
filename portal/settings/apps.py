"""What the site is made of. Nothing here depends on the environment."""

from portal.settings.schedule import CELERY_BEAT_SCHEDULE as CELERY_BEAT_SCHEDULE

INSTALLED_APPS = [
    "portal",
    "unfold",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "pgtrigger",
    "billing",
    "contracts",
    "tariffs",
    "core",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

CONTEXT_PROCESSORS = [
    "django.template.context_processors.request",
    "django.template.context_processors.i18n",
    "django.contrib.auth.context_processors.auth",
    "django.contrib.messages.context_processors.messages",
]

ROOT_URLCONF = "portal.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LANGUAGE_CODE = "de"
LANGUAGES = [("de", "Deutsch"), ("en", "English")]
TIME_ZONE = "Europe/Berlin"

AUTH_USER_MODEL = "core.User"

UNFOLD = {
    "SITE_TITLE": "Vorlauf",
    "SITE_HEADER": "portal.staff.site_name",
    "SITE_SYMBOL": "mode_heat",
    "THEME": "light",
    "SHOW_LANGUAGES": True,
    "STYLES": ["/static/vorlauf/admin.css"],
    "DASHBOARD_CALLBACK": "portal.staff.home",
    "SIDEBAR": {"navigation": "portal.staff.menu"},
    "COLORS": {
        "primary": {
            "50": "#eff9fb",
            "100": "#d6eff4",
            "200": "#b0dfe9",
            "300": "#7bc6d7",
            "400": "#41a5bd",
            "500": "#2388a2",
            "600": "#146c83",
            "700": "#0f5c6e",
            "800": "#124a59",
            "900": "#133e4b",
            "950": "#082832",
        },
    },
}
