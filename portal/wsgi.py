import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

application = get_wsgi_application()
# Loads every view, so that the processes that are forked from this one share them, and no request waits for them.
reverse("admin:index")
