"""What site/base.html shows on every page. It is lazy, because the admin needs none of it."""

from functools import cached_property

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest

from core.models import Utility
from core.queries import utility_or_none
from portal.navigation import Link, links_for


class Frame:
    def __init__(self, request: HttpRequest) -> None:
        self.request = request
        self.is_demo = settings.DEMO

    @cached_property
    def utility(self) -> Utility | None:
        return utility_or_none()

    @cached_property
    def links(self) -> list[Link]:
        # A request for a wrong host name is refused before it has a user.
        return links_for(getattr(self.request, "user", AnonymousUser()), path=self.request.path)


def frame(request: HttpRequest) -> dict[str, Frame]:
    return {"frame": Frame(request)}
