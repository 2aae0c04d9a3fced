from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpResponse
from django.urls import path

from billing.admin.account_steps import BookingAdmin


class DunningAdmin(BookingAdmin):
    def own_views(self) -> Mapping[str, tuple[str, Callable[..., HttpResponse]]]:
        """By name, the route and the view, which checks the role itself: management reads and decides too."""
        return {}

    def get_urls(self) -> list[Any]:
        own = [
            path(route, self.admin_site.admin_view(view), name=f"payments_{self.opts.model_name}_{name}")
            for name, (route, view) in self.own_views().items()
        ]
        return [*own, *super().get_urls()]
