"""What the site is made of. Nothing here depends on the environment."""

from portal.settings.schedule import CELERY_BEAT_SCHEDULE as CELERY_BEAT_SCHEDULE

INSTALLED_APPS = [
    "portal",
    "unfold.apps.BasicAppConfig",
    "portal.staff_site.StaffSiteConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.contrib.postgres",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "pgtrigger",
    "connections",
    "payments",
    "billing",
    "contracts",
    "tariffs",
    "core",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.site.policy.content_security",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.site.language.chosen_language",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.signin.second_factor.required_of_staff",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

CONTEXT_PROCESSORS = [
    "django.template.context_processors.request",
    "django.template.context_processors.i18n",
    "django.contrib.auth.context_processors.auth",
    "django.contrib.messages.context_processors.messages",
    "portal.site.context.frame",
]

ROOT_URLCONF = "portal.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

LANGUAGE_CODE = "de"
LANGUAGES = [("de", "Deutsch"), ("en", "English")]
FORMAT_MODULE_PATH = "portal.formats"
TIME_ZONE = "Europe/Berlin"

AUTH_USER_MODEL = "core.User"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        # It compares letters in any order, so at Django's 0.7 an unrelated sentence can resemble a name.
        "OPTIONS": {"user_attributes": ["name", "email"], "max_similarity": 0.85},
    },
]
LOGIN_URL = "account_login"
SESSION_COOKIE_AGE = 12 * 60 * 60
PASSWORD_RESET_TIMEOUT = 3 * 24 * 60 * 60

ACCOUNT_ADAPTER = "portal.signin.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "portal.signin.forms.SignInForm",
    "reset_password": "portal.signin.forms.ForgottenForm",
    "reset_password_from_key": "portal.signin.forms.SetPasswordForm",
    "change_password": "portal.signin.forms.ChangePasswordForm",
}
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
# The first password is set through a link in a mail, which proves the address.
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "portal.signin.links.PasswordTokens"
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_SESSION_REMEMBER = False
ACCOUNT_RATE_LIMITS = {
    "login_failed": "10/m/ip,5/5m/key",
    "second_factor": "5/5m/key,20/d/key",
    "reset_password": "20/m/ip,3/5m/key,20/d/key",
    "enquiry": "5/h/ip,3/d/key",
    "order_change": "30/h/user",
    "access_code": "10/15m/ip",
    "change_password": "10/15m/user",
    "password_check": "10/15m/user",
    "self_service": "60/h/user",
}
MFA_ADAPTER = "portal.signin.adapter.SecondFactorAdapter"
MFA_FORMS = {"authenticate": "portal.signin.forms.CodeForm"}
# The code before and the code after count too, for slow typing and a phone's clock (RFC 6238, section 5.2).
MFA_TOTP_TOLERANCE = 1

UNFOLD = {
    "SITE_TITLE": "Vorlauf",
    "SITE_HEADER": "portal.staff.site_name",
    "SITE_LOGO": "portal.staff.logo_url",
    "SITE_SYMBOL": "mode_heat",
    "SITE_URL": None,
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": "/static/vorlauf/icon.svg"}],
    "THEME": "light",
    "SHOW_LANGUAGES": True,
    "STYLES": ["portal.staff.colours_url", "/static/vorlauf/admin.css", "/static/vorlauf/movein.css"],
    "DASHBOARD_CALLBACK": "portal.staff.home",
    "ACCOUNT": {"navigation": "portal.signin.second_factor.account_links"},
}
