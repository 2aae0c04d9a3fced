from collections.abc import Sequence

from django import template
from django.utils.translation import gettext as _

from billing.presentation.information import Bar, Topic, topics_of
from billing.presentation.paper import Paper
from contracts.models import SupplyPoint
from core.charts import Plot, Svg, chart
from core.i18n import language, say

register = template.Library()


@register.simple_tag
def information_topics(paper: Paper) -> list[Topic]:
    return topics_of(paper, categories={key: str(label) for key, label in SupplyPoint.Category.choices})


@register.simple_tag
def use_chart(bars: Sequence[Bar]) -> Svg:
    return chart(
        title=_("Your use in comparison"),
        labels=[say(bar.name) for bar in bars],
        bars=[Plot(_("Your use"), [bar.kwh for bar in bars])],
        unit="kWh",
        language=language(),
        width=420,
        height=150,
    )
