import csv
import io
import struct
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.messages import Refusal
from core.tables import AmbiguousNumber, NumberReader, Row, find_header, read_tables
from core.tables.limits import MAX_CELLS, MAX_FILE_BYTES, MAX_ROWS, MAX_UNZIPPED_BYTES
from tests.support.files import workbook, zipped

ROWS = [("Name", "PLZ", "Betrag"), ("Müller, Jörg", "01234", "1,50"), ("Größe", "86875", "2,75")]


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def cells(data):
    (table,) = read_tables(data)
    return [row.cells for row in table.rows]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize("separator", [";", ",", "\t", "|"])
def test_encoding_and_separator_make_no_difference(encoding, separator):
    assert cells(written(ROWS, delimiter=separator).encode(encoding)) == ROWS


def test_windows_quotation_marks_are_not_taken_for_umlauts_of_another_code_page():
    assert cells("„Haus“;5 €".encode("cp1252")) == [("„Haus“", "5 €")]


@pytest.mark.parametrize("data", ["Wärme;1\n".encode() + "Öl;2".encode("cp1252"), "Иванов;1".encode("cp1251")])
def test_text_that_would_come_out_garbled_is_refused(data):
    with pytest.raises(Refusal, match="UTF-8"):
        read_tables(data)


def test_rows_keep_their_line_numbers():
    (table,) = read_tables(b'sep=;\r\na;b\r\n\r\n;;\r\n"two\r\nlines" ; ="007" \r\nc;d;;\r\n')

    assert table.rows == (Row(2, ("a", "b")), Row(5, ("two\nlines", "007")), Row(7, ("c", "d")))


def test_decimal_commas_and_a_title_do_not_make_the_comma_the_separator():
    assert cells(b"Holz, frei Werk\n2025-01;1,5\n2025-02;2,5")[1:] == [("2025-01", "1,5"), ("2025-02", "2,5")]


def test_a_quotation_mark_that_would_swallow_rows_is_refused():
    with pytest.raises(Refusal, match="Line 2: A quotation mark"):
        read_tables(b'a;b\n"c;d\ne;f\n')


def test_a_zip_with_one_table_reads_like_the_table():
    assert cells(zipped({"a/b.txt": written(ROWS), "__MACOSX/._b": "\0"})) == ROWS
    assert cells(zipped({"b": workbook(ROWS)})) == ROWS


def test_a_workbook_gives_exact_numbers_dates_and_leading_zeros():
    book = openpyxl.Workbook()
    for column, value in enumerate(
        [0.1 + 0.2, 5.4e-7, date(2025, 7, 1), datetime.fromisoformat("2025-07-01 08:30"), 1234, 0.059], 2
    ):
        book.active.cell(3, column, value)
    book.active["F3"].number_format, book.active["G3"].number_format = "00000", "0.0%"
    hidden = book.create_sheet()
    hidden["A1"], hidden.sheet_state = "old", "hidden"
    book.save(data := io.BytesIO())

    assert cells(data.getvalue()) == [("0.3", "0.00000054", "2025-07-01", "2025-07-01 08:30:00", "01234", "5.9 %")]


@pytest.mark.parametrize(
    ("make", "text"),
    [
        (lambda: b"", "empty"),
        (lambda: b"%PDF-1.7", "PDF"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1", "xls"),
        (lambda: zipped({"a": "1", "b": "2"}), "exactly one"),
        (lambda: zipped({"a": zipped({"b": "1"})}), "exactly one"),
        (lambda: workbook(ROWS)[:-50], "damaged"),
        (lambda: zipped({"xl/workbook.xml": "<"}), "damaged"),
        (lambda: b"a" * (MAX_FILE_BYTES + 1), "larger than 20 MB"),
        (lambda: zipped({"a": b"a" * (MAX_UNZIPPED_BYTES + 1)}), "larger than 50 MB"),
        (lambda: zipped(dict.fromkeys(map(str, range(1001)), "")), "more than 1000 files"),
        (lambda: b"a;b\n" * (MAX_ROWS + 1), "rows"),
        (lambda: b";" * MAX_CELLS, "cells"),
        (lambda: zipped({"xl/workbook.xml": "", "xl/a.xml": "<c>" * (MAX_CELLS + 1)}), "cells"),
    ],
)
def test_what_is_no_table_or_past_a_limit_is_refused(make, text):
    with pytest.raises(Refusal, match=text):
        read_tables(make())


def test_a_zip_that_understates_its_size_is_refused():
    data = bytearray(zipped({"a": b"a;b\n" * 100_000}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 10)

    with pytest.raises(Refusal, match="damaged"):
        read_tables(bytes(data))


@settings(derandomize=True, deadline=None)
@given(
    st.lists(st.tuples(*[st.text('ab1ü;,|"\n ', max_size=6).map("x{}x".format)] * 3), min_size=1, max_size=5),
    st.sampled_from(";,\t"),
)
def test_whatever_was_written_is_read_back(rows, separator):
    assert cells(f"sep={separator}\n{written(rows, delimiter=separator)}".encode()) == rows


@settings(derandomize=True, deadline=None)
@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"sep="]), st.binary(max_size=60))
def test_any_bytes_give_rows_or_a_refusal(start, rest):
    with suppress(Refusal):
        assert all(table.rows for table in read_tables(start + rest))


def header_of(text):
    headings = {"meter": ["Zähler-Nr."], "reading": ["Stand"], "note": []}
    return find_header(read_tables(text.encode())[0], headings=headings, required=["meter", "reading"])


def test_the_header_is_found_under_titles_however_it_is_spelt():
    (record,) = header_of("Ablesung\nStand;heute\n\n STAND ;zaehler nr\n12;007\nSTAND;zaehler nr").records()

    assert (record.row.number, record["meter"], record["reading"], record["note"]) == (5, "007", "12", "")


@pytest.mark.parametrize(
    ("text", "problem"),
    [("meter,reading\n7,12,5", "Line 2: There are more cells"), ("meter;reading;Stand", "the same")],
)
def test_columns_that_are_in_doubt_are_refused(text, problem):
    with pytest.raises(Refusal, match=problem):
        header_of(text).records()


def numbers(*texts, mark=None):
    reader = NumberReader(texts, mark=mark)
    return [reader.read(text, row=Row(4, ())) for text in texts]


def test_the_other_numbers_settle_the_decimal_mark():
    assert numbers("5.400", "1.070,10") == [5400, Decimal("1070.10")]
    assert numbers("5,400", "1,070.10") == [5400, Decimal("1070.10")]
    assert numbers("5.400", "116.7", "1,179E+02") == [Decimal("5.4"), Decimal("116.7"), Decimal("117.9")]


@pytest.mark.parametrize("texts", [("5.400", "5500"), ("5.400", "1,5", "1.5"), ("5,400", "116.7")])
def test_where_they_leave_it_open_the_user_is_asked(texts):
    with pytest.raises(AmbiguousNumber, match="Line 4"):
        numbers(*texts)


def test_the_users_answer_settles_it():
    assert numbers("5.400", mark=",") + numbers("5.400", mark=".") == [5400, Decimal("5.4")]
