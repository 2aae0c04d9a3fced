"""Every parser that Vorlauf has of its own, on damaged input."""

import dataclasses
import json
import tempfile
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from random import Random

import msgspec
import pytest

from contracts.metering.files import read_reading_file
from contracts.metering.files.moments import MomentReader
from core.messages import Refusal
from core.parsing import decode_text, parse_date, parse_number
from core.tables import read_tables
from core.values import Value
from payments.statements.files import read_statements
from portal.movein.spreadsheet.reading import read_lines
from portal.runtime.backup_file import FORMAT, check_backup_file
from tariffs.formulas import evaluate, parse_formula, typeset
from tariffs.indices import read_index_file, read_index_text
from tariffs.sheetfile import example, example_names, read_sheet, write_sheet
from tests.contracts.test_reading_files import ELVACO, answer, record, telegram
from tests.support import statements
from tests.support.files import workbook, zipped
from tests.support.genesis import flat_file, flat_row
from tests.support.movein import ERIKA, HANS, TODAY, choices_for, open_book, table
from tests.support.mutations import mutated
from tests.support.statements import Line

READINGS = "Werte in MWh\nZähler;Datum;Stand;Spitze\n4711;31.12.2025;18,5;12\n4712;1. Jan 2026 10:00;3 GJ;\n".encode()
ROWS = [["Zähler", "Datum", "Stand"], [4711, date(2025, 12, 31), 18.5]]
BOOKED = [["Auftragskonto", "Buchungstag", "Verwendungszweck", "Betrag"], ["202051", date(2026, 2, 2), "V10001", 85.5]]
CLASSIC = b"Tabelle: 61241-0004\nIndex (2021=100)\n;;2025;;\n;;Januar;Februar;Mai\nGP19-35;Energie;1,5;2,5 p;...\n___\n"
LINES = (
    Line("85.00", "Abschlag V10001", "Erika Müßig", statements.ACCOUNT, end_to_end_id="E-1"),
    Line("-53.00", "MS03", "Hans", mandate="M-1", reason="MS03", original="50.00"),
    Line("3", batch_id="B-1", details=[Line("1", "a"), Line("2", "b")]),
)
MANIFEST = {
    "format": FORMAT,
    "version": "1.0",
    "created_at": "2026-01-01T03:10:00Z",
    "kind": "installation",
    "migrations": [["core", "0001_initial"]],
}


def typed(read):
    return lambda content: read(decode_text(content))


def formula(text):
    parsed = parse_formula(text)
    return typeset(text), evaluate(parsed.body, dict.fromkeys(parsed.symbols, 2))


def sheet(content):
    found = read_sheet(content)
    assert read_sheet(write_sheet(found).encode()) == found
    return found


def moving_in(content):
    return read_lines(open_book(content), choices_for(content), today=TODAY)


def backup(content):
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(content)
        return check_backup_file(Path(file.name))


PARSERS = {
    "tables": (read_tables, [READINGS, zipped({"a.csv": READINGS}), workbook(ROWS), b'sep=,\n"a ""b""",="01"\n']),
    "numbers": (typed(parse_number), [b"-1.234,56", b"1 234.5"]),
    "dates": (typed(parse_date), [b"31.12.2026", b"2026-12-31 00:00"]),
    "moments": (typed(MomentReader().read), [b"2025-12-31T18:00:00+01:00", b"31. Dez 25, 2:30 PM", b"46022,75"]),
    "formulas": (typed(formula), ["AP = AP0 × (0,3 + 50 % * min(G/G0; 1,5) - 0,2 [L : L0])".encode()]),
    "sheets": (sheet, [write_sheet(example(name)).encode() for name in example_names()]),
    "indices": (
        read_index_file,
        [
            b"series;period;value;base\nG;2025-07;116,7;2021\nL;2025-Q2;5.400,5;\n",
            b"Jahr;Monat;Wert\n2025;7;116,7\n",
            flat_file(flat_row("2025-01", "116,7"), flat_row("2025-02", "...")),
            CLASSIC,
            workbook([["series", "period", "value"], ["G", 2025, 116.7]]),
        ],
    ),
    "typed indices": (typed(read_index_text), [b"Juli 2025 116,7\n2025-08 117,1 p\n"]),
    "readings": (
        read_reading_file,
        [
            *(READINGS, workbook(ROWS), ELVACO, telegram(target_date="2025-11-30", target_energy_kwh=17000).encode()),
            answer(record("Energy (10 kWh)", "1850"), record("Time Point (date)", "2025-12-31")).encode(),
        ],
    ),
    "statements": (read_statements, [*(write(*LINES) for write in statements.FORMATS), workbook(BOOKED)]),
    "moving in": (
        moving_in,
        [
            table(ERIKA, HANS),
            workbook([list(ERIKA), list((ERIKA | {"Saldo": 35.2, "Anschlusswert kW": 12.5}).values())]),
        ],
    ),
    "backups": (backup, [zipped({"vorlauf-backup.json": json.dumps(MANIFEST), "database.sql": "select 1;"})]),
}


def check_storable(value):
    """PostgreSQL takes no NUL and no half of a surrogate pair, in a result or in the words of a refusal."""
    if isinstance(value, str):
        assert b"\0" not in value.encode()
    elif isinstance(value, Decimal):
        assert value.is_finite()
        assert abs(value.adjusted()) < 400
    elif isinstance(value, Refusal):
        check_storable(str(value))
    elif isinstance(value, Value):
        check_storable(msgspec.structs.astuple(value))
    elif dataclasses.is_dataclass(value):
        check_storable([getattr(value, field.name) for field in dataclasses.fields(value)])
    elif isinstance(value, Mapping | list | tuple):
        for item in value.items() if isinstance(value, Mapping) else value:
            check_storable(item)


def outcome(read, content):
    try:
        result = read(content)
    except Refusal as refusal:
        result = refusal
    check_storable(result)
    return result


@pytest.mark.parametrize("name", PARSERS)
def test_damaged_input_gives_a_result_or_a_refusal(name):
    (read, seeds), random = PARSERS[name], Random(name)
    assert not any(isinstance(outcome(read, seed), Refusal) for seed in seeds)

    outcomes = [outcome(read, mutated(random.choice(seeds), random)) for _ in range(80)]

    assert any(isinstance(one, Refusal) for one in outcomes)


def test_an_escape_brings_in_no_character_that_the_database_refuses():
    sheets = [outcome(read_sheet, text) for text in (b'format: 1\n"\\0": 1', b'format: "\\0"')]
    files = [outcome(read_reading_file, telegram(id=f"4711{odd}").encode()) for odd in "\0\ud800"]

    assert all("control character" in str(one) for one in sheets)
    assert [found.meter for file in files for found in file.found] == ["4711\ufffd"] * 2
