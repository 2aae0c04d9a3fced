"""What the pages of statements and transactions share."""

from collections.abc import Callable, Mapping
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.urls import path

from core.admin.base import RecordAdmin
from core.roles import Role, has_role, require_role

WAITING = "admin:payments_waitingtransaction_changelist"


class StatementPages(RecordAdmin):
    edit_roles = ()

    class Media:
        css = {"all": ["vorlauf/statements.css"]}

    def operator_views(self) -> Mapping[str, tuple[str, Callable[..., HttpResponse]]]:
        """By name, the route and the view."""
        return {}

    def has_book_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, Role.OPERATOR)

    def get_urls(self) -> list[Any]:
        def for_operators(view: Callable[..., HttpResponse]) -> Any:
            def checked(request: Any, **ids: object) -> HttpResponse:
                require_role(request.user, Role.OPERATOR)
                return view(request, **ids)

            return self.admin_site.admin_view(checked)

        own = [
            path(route, for_operators(view), name=f"payments_{self.opts.model_name}_{name}")
            for name, (route, view) in self.operator_views().items()
        ]
        return [*own, *super().get_urls()]
