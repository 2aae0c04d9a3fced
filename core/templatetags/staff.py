from typing import Any

from django import template
from unfold.templatetags.unfold_list import result_headers

from core.admin.rows import rows_on_screen
from core.roles import OFFICE, has_role

register = template.Library()


@register.filter
def works_in_the_office(user: Any) -> bool:
    return has_role(user, *OFFICE)


@register.inclusion_tag("admin/core/list_table.html", takes_context=True)
def list_table(context: template.RequestContext, changelist: Any) -> dict[Any, Any]:
    headers = list(result_headers(changelist))
    return context.flatten() | {
        "cl": changelist,
        "result_headers": headers,
        "num_sorted_fields": sum(one.get("sorted", False) for one in headers),
        "rows": list(rows_on_screen(changelist, [one["text"] for one in headers])),
    }
