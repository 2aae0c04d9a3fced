import re
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from core.messages import Refusal
from core.parties import Address
from core.values import replace
from payments.sepa import pain
from payments.sepa.bank_days import first_collection_day, handed_in_on, next_bank_day
from payments.sepa.characters import bank_text
from payments.sepa.checks import check_file
from tests.support.sepa import CREDITOR_ID, IBAN, texts

PLACE = Address(name="", street="Große Straße 12a", postcode="01234", town="Müßighausen")
UTILITY = pain.Party(name="Nahwärme eG", iban="DE02120300000000202051", bic="BYLADEM1001", address=PLACE)
SIGNED = pain.Signed(reference="M-1", day=date(2025, 1, 2))


def order(amount="10.00", key="E-1", *, mandate=SIGNED, text="Abschlag", **party):
    party = pain.Party(**{"name": "Erika Muster", "iban": IBAN, "address": PLACE} | party)
    return pain.Transaction(end_to_end_id=key, party=party, amount=Decimal(amount), text=text, mandate=mandate)


def initiation(*orders, day=date(2027, 5, 3), utility=UTILITY):
    block = pain.Block(batch_id="B-1", day=day, transactions=orders)
    return pain.Initiation(message_id="F-1", made_at=datetime(2027, 4, 28, tzinfo=UTC), utility=utility, blocks=[block])


def debits(*orders, creditor_id=CREDITOR_ID, **more):
    return pain.debits_xml(initiation(*orders, **more), creditor_id=creditor_id)


@cache
def german_schema(samples, name):
    return etree.XMLSchema(file=str(samples / "sepa" / f"{name}_GBIC_5.xsd"))


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("Weiß & Söhne", "Weiss + Soehne"),
        ("Иван Петров", "Ivan Petrov"),
        ("MÜLLER, Ülkü", "MUELLER, Uelkue"),
        ("Mu\N{COMBINING DIAERESIS}ßig", "Muessig"),
        ("Łukasz Gül-d’Été", "Lukasz Guel-d'Ete"),
        ('<b>"A"</b>\n\x00 5 €', "b 'A' /b 5 EUR"),
        ("***", "NOTPROVIDED"),
        ("ä" * 40, "ae" * 35),
    ],
)
def test_a_name_is_transliterated_and_never_emptied(name, written):
    assert texts(debits(order(name=name)), "Dbtr/Nm") == [written]


def test_amounts_keep_their_cents_and_the_control_sum_is_exact():
    xml = debits(order("19.99"), order("0.24", "E-2"))

    assert texts(xml, "InstdAmt") == ["19.99", "0.24"]
    assert texts(xml, "CtrlSum") == ["20.23", "20.23"]
    assert texts(xml, "NbOfTxs") == ["2", "2"]


@pytest.mark.parametrize(
    ("street", "name", "number"),
    [
        ("Große Straße 12a", "Grosse Strasse", ["12a"]),
        ("Straße des 17. Juni 3-5", "Strasse des 17. Juni", ["3-5"]),
        ("Hauptstr.7 b", "Hauptstr.", ["7 b"]),
        ("Am Markt", "Am Markt", []),
        ("12 Rue Haute", "12 Rue Haute", []),
    ],
)
def test_an_address_is_structured(street, name, number):
    xml = debits(order(address=replace(PLACE, street=street)))

    assert (texts(xml, "Dbtr/PstlAdr/StrtNm"), texts(xml, "Dbtr/PstlAdr/BldgNb")) == ([name], number)
    assert texts(xml, "Dbtr/PstlAdr/TwnNm") + texts(xml, "Dbtr/PstlAdr/Ctry") == ["Muessighausen", "DE"]
    assert texts(xml, "AdrLine") == []


@pytest.mark.parametrize(
    ("due", "collected"),
    [
        (date(2027, 5, 1), date(2027, 5, 3)),
        (date(2027, 5, 2), date(2027, 5, 3)),
        (date(2027, 3, 26), date(2027, 3, 30)),
        (date(2027, 5, 6), date(2027, 5, 6)),  # Ascension Day closes German banks, but not TARGET.
        (date(2025, 12, 25), date(2025, 12, 29)),
    ],
)
def test_a_debit_moves_to_the_next_bank_day(due, collected):
    assert next_bank_day(due) == collected


def test_a_debit_reaches_the_bank_one_bank_day_ahead():
    assert first_collection_day(date(2027, 4, 29)) == date(2027, 4, 30)
    assert first_collection_day(date(2027, 4, 30)) == date(2027, 5, 3)
    assert first_collection_day(date(2027, 5, 1)) == date(2027, 5, 4)
    assert handed_in_on(date(2025, 12, 24)) == date(2025, 12, 29)
    assert first_collection_day(date(2025, 12, 31)) == date(2026, 1, 5)


@pytest.mark.parametrize(
    ("xml", "named"),
    [
        (debits(order(iban="DE89370400440532013001")), "DE89370400440532013001.*IBAN for Erika Muster"),
        (debits(order(mandate=replace(SIGNED, reference="Mü-1"))), "Mü-1"),
        (debits(order(mandate=replace(SIGNED, reference="M//1"))), "M//1"),
        (debits(order("0.00")), "InstdAmt"),
        (debits(order("-1.00")), "CtrlSum|InstdAmt"),
        (debits(order("1000000000.00")), "InstdAmt"),
        (debits(order(), order()), "E-1 occurs more than once"),
        (debits(order(), day=date(2027, 5, 1)), "2027-05-01"),
        (debits(order(), creditor_id="DE97ZZZ09999999999"), "DE97ZZZ09999999999"),
        (debits(order(bic="NO")), "BICFI"),
        (debits(order()).replace(b"<CtrlSum>10.00", b"<CtrlSum>10.01", 1), "sum of F-1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_a_bank_would_refuse_is_refused_with_its_cause(xml, named):
    with pytest.raises(Refusal) as refused:
        check_file(xml, schema=pain.DEBITS)

    assert re.search(named, str(refused.value))


def test_both_kinds_of_file_pass_the_german_banks_schemas(samples):
    abroad = order("0.01", "E-2", name="Иван", iban="CH9300762011623852957", bic="POFICHBEXXX", address=None)
    amended = order(
        key="E-3", mandate=replace(SIGNED, former_creditor_id="DE79ZZZ01234567890", former_creditor_name="Alt")
    )
    for utility in (UTILITY, replace(UTILITY, bic="")):
        file = initiation(order(name="Weiß & Söhne"), abroad, amended, utility=utility)

        german_schema(samples, pain.DEBITS).assertValid(
            etree.fromstring(pain.debits_xml(file, creditor_id=CREDITOR_ID))
        )
        german_schema(samples, pain.TRANSFERS).assertValid(etree.fromstring(pain.transfers_xml(file)))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(words=st.lists(st.text(max_size=150), min_size=5, max_size=5), cents=st.integers(1, 99_999_999_999))
def test_any_text_and_amount_give_a_valid_file(words, cents):
    name, street, postcode, town, text = words
    address = Address(name=name, street=street, postcode=postcode, town=town)
    one = order(Decimal(cents) / 100, name=name, address=address, text=f"Kunde {text}")

    check_file(debits(one), schema=pain.DEBITS)
    check_file(xml := pain.transfers_xml(initiation(one)), schema=pain.TRANSFERS)
    assert texts(xml, "InstdAmt") == [f"{cents // 100}.{cents % 100:02}"]
    assert bank_text(written := texts(xml, "Ustrd")[0], limit=140) == written
