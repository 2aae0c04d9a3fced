"""GENESIS' flat files: one value a row (since late 2024), or one column a measure (before)."""

import re
from dataclasses import dataclass

from core.messages import Message, Refusal
from core.tables import Header, Record, Row, Table, find_header, fold
from tariffs.indices.files.collect import Entry, Heading, Layout, not_a_period
from tariffs.indices.files.spelling import FLAGS, is_note, names_a_rate, read_part, read_period
from tariffs.indices.periods import IndexPeriod

_HEADINGS = {
    "statistics_code": ["Statistik_Code"],
    "time": ["Zeit"],
    "value": [],
    "value_unit": [],
    "value_variable_code": [],
    "value_variable_label": [],
    "value_q": [],
}
_VARIABLE = re.compile(r"([0-9]+)(?:variable|merkmal|auspraegung)(attribute)?(code|label)")
_RATE_CODE = re.compile("ch[0-9]{4}")
_PARTS_OF_A_YEAR = ("MONAT", "QUART")
_OWN_LABEL = (False, True)
_GERMANY = "DG"


@dataclass(frozen=True)
class _Variable:
    """The columns of a variable's own code, and of the code and label of its attribute."""

    name: int
    code: int
    label: int


@dataclass(frozen=True)
class _Measure:
    code: str
    label: str
    unit: str
    is_rate: bool


def read_flat(table: Table) -> tuple[Layout, list[Entry]] | None:
    """None if the table is in another layout."""
    header = find_header(table, headings=_HEADINGS, required=["statistics_code", "time"])
    if not header:
        return None
    variables = _variables(header.row)
    is_new = "value" in header.columns
    if is_new and "value_unit" not in header.columns:
        raise Refusal("The column value_unit is missing, so an index cannot be told from its rate of change.")
    columns = [] if is_new else _measure_columns(header)
    if not is_new and not columns:
        raise header.row.refusal(Message("No column of values was found. Leave the headings as GENESIS wrote them."))
    entries = []
    for record in header.records():
        row = record.row
        if is_note(row.cells[0]):
            continue
        if is_new and not record["value_unit"] and not record["value_variable_code"]:
            raise row.refusal(Message("The row ends too early. Download the file again."))
        period, attributes = _locate(record, variables)
        if is_new:
            cells = [(_measure(record), record["value"], record["value_q"])]
        else:
            cells = [(measure, row.cell(at), row.cell(flag) if flag else "") for measure, at, flag in columns]
        for measure, cell, flag in cells:
            heading = _heading(measure, attributes, statistic=record["statistics_code"])
            entries.append(Entry(heading, period, cell, row, flag if flag in FLAGS else ""))
    return Layout.FLAT if is_new else Layout.OLD_FLAT, entries


def _variables(header: Row) -> list[_Variable]:
    """The old English layout repeats one heading for three of a variable's four columns, so their order decides."""
    columns: dict[str, list[tuple[tuple[bool, bool], int]]] = {}
    for column, heading in enumerate(map(fold, header.cells)):
        if match := _VARIABLE.fullmatch(heading):
            rank = (bool(match[2]) or "auspraegung" in heading, match[3] == "label")
            columns.setdefault(match[1], []).append((rank, column))
    variables = []
    for number, found in sorted(columns.items()):
        if len(found) != 4:
            raise header.refusal(Message("Variable %(number)s lacks some of its four columns.", number=number))
        if len(dict(found)) == 4:
            found.sort()
        elif found[2][0] == _OWN_LABEL:
            found.reverse()
        if found[1][0] != _OWN_LABEL:
            raise header.refusal(Message("The columns of variable %(number)s are out of order.", number=number))
        name, _, code, label = (column for _, column in found)
        variables.append(_Variable(name, code, label))
    return variables


def _measure_columns(header: Header) -> list[tuple[_Measure, int, int | None]]:
    """Each `CODE__label__unit` column, with the `__q` column that follows it."""
    columns = []
    for column, heading in enumerate(header.row.cells):
        if "__" in heading and not heading.lower().endswith("__q"):
            code, *middle, unit = (part.replace("_", " ") for part in heading.split("__"))
            has_flags = header.row.cell(column + 1).lower().endswith("__q")
            measure = _Measure(
                code.upper(),
                " ".join(middle),
                unit.upper() if _RATE_CODE.fullmatch(unit) else unit,
                names_a_rate(heading.replace("_", " ")),
            )
            columns.append((measure, column, column + 1 if has_flags else None))
    return columns


def _measure(record: Record) -> _Measure:
    label, unit = record["value_variable_label"], record["value_unit"]
    # GENESIS cuts the label "in (%)" of a rate of change down to "in".
    return _Measure(
        record["value_variable_code"], "" if label == "in" else label, unit, names_a_rate(f"{label} {unit}")
    )


def _locate(record: Record, variables: list[_Variable]) -> tuple[IndexPeriod, list[tuple[str, str]]]:
    row = record.row
    if not (period := read_period(record["time"])):
        raise not_a_period(record["time"], row=row)
    attributes = []
    for variable in variables:
        name, code = row.cell(variable.name).upper(), row.cell(variable.code)
        if name.startswith(_PARTS_OF_A_YEAR):
            if not (part := read_part(code)):
                raise not_a_period(code, row=row)
            period = IndexPeriod(period.year, *part)
        elif code.upper() != _GERMANY:
            # Excel drops the zero of a state's code.
            attributes.append((code.zfill(2) if name == "DLAND" and code else str(code), row.cell(variable.label)))
    return period, attributes


def _heading(measure: _Measure, attributes: list[tuple[str, str]], *, statistic: str) -> Heading:
    return Heading(
        key=" / ".join(filter(None, [*(code or label for code, label in attributes), measure.code, measure.unit])),
        label=": ".join(filter(None, [measure.label, ", ".join(label for _, label in attributes)])),
        unit=measure.unit,
        codes=tuple(filter(None, [*(code for code, _ in attributes), measure.code])),
        source=f"Destatis, GENESIS {statistic}",
        is_rate=measure.is_rate,
    )
