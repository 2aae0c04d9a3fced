from decimal import Decimal
from xml.etree import ElementTree

from django.template import Context, Template
from hypothesis import given
from hypothesis import strategies as st

from core.charts import Plot, chart


def elements(svg, name):
    return ElementTree.fromstring(svg).findall(f"{{http://www.w3.org/2000/svg}}{name}")


def test_bars_start_at_zero_so_twice_the_value_is_twice_as_high():
    svg = chart(title="Verbrauch", labels=["2024", "2025"], bars=[Plot("Sie", [10_000, 20_000])])

    first, second = (Decimal(bar.get("height")) for bar in elements(svg, "rect"))
    assert second == 2 * first > 0
    assert [text.text for text in elements(svg, "text")] == ["0", "5.000", "10.000", "15.000", "20.000", "2024", "2025"]


def test_a_missing_value_breaks_the_line_and_an_uncertain_one_is_hollow():
    svg = chart(title="Gas", labels=list("abcde"), lines=[Plot("Gas", [1, 2, None, 4, 5], hollow={4})])

    assert len(elements(svg, "polyline")) == 2
    assert [dot.get("fill") == "white" for dot in elements(svg, "circle")] == [False, False, False, True]


def test_the_text_alternative_names_every_value():
    svg = chart(title="Öl", labels=["2024", "2025"], lines=[Plot("Öl", [Decimal("1070.10"), None])], unit="€/t")

    assert [elements(svg, name)[0].text for name in ("title", "desc")] == ["Öl", "Öl (€/t). 2024: 1.070,10."]


def test_a_template_prints_the_chart_and_its_texts_stay_text():
    text = '<b a="1">&'
    svg = chart(title=text, labels=[text], lines=[Plot(text, [1], colour=text)], bars=[Plot(text, [2])], unit=text)

    assert Template("{{ svg }}").render(Context({"svg": svg})) == svg
    assert "<b" not in svg
    assert elements(svg, "title")[0].text == text


def test_there_is_no_chart_without_a_value():
    assert chart(title="Gas", labels=["2025"], lines=[Plot("Gas", [None])]) == ""


@given(st.lists(st.decimals(-(10**9), 10**9, places=7), min_size=1, max_size=30))
def test_every_point_lies_in_the_picture_and_a_higher_value_is_never_drawn_lower(values):
    svg = chart(title="", labels=["x"] * len(values), lines=[Plot("", values)])

    heights = [Decimal(dot.get("cy")) for dot in elements(svg, "circle")]
    assert all(0 <= y <= 240 for y in heights)
    assert [y for _, y in sorted(zip(values, heights, strict=True))] == sorted(heights, reverse=True)
