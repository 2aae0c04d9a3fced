from django.conf import settings
from django.test import Client

from core.models import User

PASSWORD = "warm genug im Winter"


def new_user(email, *roles):
    user = User(email=email, name=email.partition("@")[0].title(), roles=list(roles))
    user.set_password(PASSWORD)
    user.save()
    return user


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def signed_in_page(new_page, live_server, user, **options):
    """A browser page with the user's session, for tests that are not about signing in."""
    page = new_page(**options)
    session = client_of(user).cookies[settings.SESSION_COOKIE_NAME].value
    page.context.add_cookies([{"name": settings.SESSION_COOKIE_NAME, "value": session, "url": live_server.url}])
    return page


def work_of(client):
    """All that waits on the staff's home page."""
    return [item for group in client.get("/admin/").context["work"] for item in (*group["first"], *group["more"])]
