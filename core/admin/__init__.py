from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group

from core.admin import legal, settings, tokens

__all__ = ["auth_admin", "legal", "settings", "tokens"]

# Roles take the place of Django's groups.
admin.site.unregister(Group)
