from django import template

from billing.presentation.instalment_notice import line_rows

register = template.Library()
register.filter(line_rows)
