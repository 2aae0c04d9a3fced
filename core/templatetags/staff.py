from typing import Any

from django import template

from core.roles import OFFICE, has_role

register = template.Library()


@register.filter
def works_in_the_office(user: Any) -> bool:
    return has_role(user, *OFFICE)
