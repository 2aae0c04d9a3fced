import io
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import pytest
from django.template import Context, Template
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader
from weasyprint import HTML

from core.messages import Refusal
from tariffs.formulas import MAX_FORMULA_LENGTH, MAX_NESTING, evaluate, parse_formula, typeset, typeset_for_print
from tariffs.formulas.typesetting import as_text
from tests.support.clauses import sheet_with

VALUES = {"AP0": 80, "G": 150, "G0": 100, "W": 90, "W0": 120, "Fernwaerme": 7}
NESTED = "GP = GP₀ * (0,30 + 0,50 * (L₀ + (L − L₀)/2)/L₀ + 0,20 * min(I_neu/I_alt; 1,1))"


def value_of(text):
    return evaluate(parse_formula(text).body, VALUES)


@pytest.mark.parametrize(
    "text",
    [
        "AP0 * (0,60 * G/G0 + 0,40 * W/W0)",
        "AP = AP₀ × (0,60 × G/G₀ + 0,40 × W/W₀)",
        "AP_neu = AP_0 · [0.6 · G ÷ G_0 + 0.4 · W : W_{0}]",
        "AP0 x (0,6 G/G0 + 0,4W/W0)",
        "AP0 (60 % G/G0 + 40% (W/W0))",
        "AP0*(1,5 − 0,6\N{NO-BREAK SPACE}*\n(2 – G/G0) - 0,4 * -(W/W0 − 0,75))",
    ],
)
def test_a_formula_is_read_as_sheets_print_it(text):
    assert value_of(text) == 96


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3 * 4", 14),
        ("10 - 4 - 3", 3),
        ("100 / 5 / 2", 10),
        ("100 / 5 * 2", 40),
        ("-G + W", -60),
        ("1/3 * 3", 1),
        ("0,1 + 0,2", Fraction(3, 10)),
        ("min(G; W; 100)", 90),
        ("MAX(G/G0, 1,75)", Fraction(7, 4)),
        ("2 max(W,G)", 300),
        ("Fernwärme + Fernwa\N{COMBINING DIAERESIS}rme", 14),
        ("1,125 * 8", 9),
        ("0,5 * 1.000", 500),
        ("0.5 * 1.250", Fraction(5, 8)),
        ("1.070,10 * 10", 10701),
    ],
)
def test_arithmetic_is_exact_and_follows_the_usual_order(text, expected):
    assert value_of(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "ends too early"),
        ("AP0 * (G/G0", "ends too early"),
        ("AP0 * G/G0)", "character 11"),
        ("(G]", "character 3"),
        ("AP0 * G/G0 €/MWh", "€/MWh"),
        ("G ** 2", "character 4"),
        ("G²", "character 2"),
        ("G 0", "character 3"),
        ("A = B = C", "character 7"),
        ("G/G0 W", "not clear what is multiplied"),
        ("1/2 (G)", "not clear what is multiplied"),
        ("AP neu", "not clear what is multiplied"),
        ("min(1,2)", "semicolon"),
        ("min(G,1,2)", "semicolon"),
        ("G / 1.000", "thousands or a decimal"),
        ("0.5 * 1,000", "thousands or a decimal"),
        ("1,2,3", "not a number"),
        ("G.real", "character 2"),
        ("G / (W − 90)", "divides by zero (W)"),
        ("G * Q", "Q, which is bound to nothing"),
        ("1+" * MAX_FORMULA_LENGTH, "1000 characters"),
        ("(" * (MAX_NESTING + 1) + "1" + ")" * (MAX_NESTING + 1), "12 levels"),
        ("1" + "/2" * 400, "12 divisions"),
        ("9" * 21, "20 characters"),
    ],
    ids=lambda text: text[:24],
)
def test_what_is_unclear_or_past_a_limit_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal) as refusal:
        value_of(text)

    assert cause in str(refusal.value)


def test_a_formula_right_at_the_limits_is_computed_and_typeset():
    deep = "(" * MAX_NESTING + "1" + ("/1" * MAX_NESTING + "*1+1)") * MAX_NESTING
    long = "+".join("1" * (MAX_FORMULA_LENGTH // 2))

    assert (value_of(deep), value_of(long)) == (13, 500)
    assert typeset(deep).count("<mfrac>") == 144


def test_a_sheet_with_an_unreadable_formula_is_refused_at_that_field():
    with pytest.raises(Refusal, match=r"clauses\[1\]\.formula: The formula ends too early"):
        sheet_with("P0 * (")


def _joined(parts):
    (left, a), sign, (right, b) = parts
    if sign in ("min", "max"):
        return f"{sign}({left}; {right})", min(a, b) if sign == "min" else max(a, b)
    if sign == "/" and b:
        return f"({left})/({right})", a / b
    if sign == "×":
        return f"({left}) × [{right}]", a * b
    return (f"{left} − ({right})", a - b) if sign == "−" else (f"{left} + ({right})", a + b)


leaves = st.sampled_from([(name, Fraction(value)) for name, value in VALUES.items()]) | st.decimals(
    0, 999, places=2
).map(lambda number: (str(abs(number)).replace(".", ","), Fraction(number)))
signs = st.sampled_from(["+", "−", "×", "/", "min", "max"])
formulas = st.recursive(leaves, lambda inner: st.tuples(inner, signs, inner).map(_joined), max_leaves=8)


@settings(max_examples=80)
@given(formulas)
def test_any_formula_has_the_value_it_was_built_with_and_keeps_it_when_printed(built):
    text, value = built

    assert value_of(text) == value_of(as_text(parse_formula(text).body)) == value


@settings(max_examples=150)
@given(st.text('G0₀_{}1,.;+−*/x%()[]=<>&" minä²', max_size=8))
def test_any_text_is_refused_or_typeset_as_well_formed_markup(text):
    with suppress(Refusal):
        tags = {element.tag for element in ElementTree.fromstring(typeset(text)).iter()}
        assert tags <= {"math", "mrow", "mi", "mn", "mo", "mtext", "msub", "mfrac"}


def test_numbers_are_typeset_with_the_readers_decimal_mark_and_keep_their_places():
    assert "<mn>1000,50</mn>" in typeset("G * 1000.50")
    assert "<mn>1000.50</mn>" in typeset("G * 1.000,50", language="en")
    assert parse_formula("0,60").body.value == Decimal("0.60")


def test_a_template_prints_a_typeset_formula_as_markup():
    assert Template("{{ formula }}").render(Context({"formula": typeset("G")})).startswith("<math")


def test_chromium_sets_a_ratio_as_a_fraction(page):
    page.set_content(typeset(NESTED))

    above, below = (row.bounding_box() for row in page.locator("mfrac").last.locator("> mrow").all())

    assert above["y"] + above["height"] <= below["y"]


def test_a_pdf_shows_every_bracket_of_a_formula():
    pdf = HTML(string=typeset_for_print(NESTED)).write_pdf()

    text = "".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())

    assert text == "GP=GP0×(0,30+0,50×(L0+(L−L0)/2)/L0+0,20×min(Ineu/Ialt;1,1))"
