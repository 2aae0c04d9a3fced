"""The XML that libmbus writes for a meter's answer, plain or normalised. Several may follow one another."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from contracts.metering.files.found import Found, ReadingFile, device_number, is_heat
from contracts.metering.files.moments import Moment, moment_if_any
from contracts.metering.files.table import meter_number
from contracts.metering.files.units import UNITS, Unit
from core.messages import Message, Refusal

MAX_TAGS = 500_000

_DECLARATION = re.compile(r"<\?xml[^<>]{0,200}\?>")
_UNIT = re.compile(
    r"(?:(?:Energy|Volume) \()? ?(?:(?P<factor>1e-?[0-9]|10{0,3}|0\.1) ?)?"
    r"(?P<prefix>my|[mkMG])? ?(?P<base>Wh|J|m\^3)\)?"
)
_PREFIXES = {None: 0, "my": -6, "m": -3, "k": 3, "M": 6, "G": 9}
_CURRENT = ("instantaneous value", "actual value")


def read_libmbus(text: str) -> ReadingFile:
    file = ReadingFile(format="libmbus")
    root = _parse(text)
    answers = [*root.findall("{*}MBusData"), *root.findall("*/{*}MBusData")]
    if not answers:
        raise Refusal("This XML or HTML file is not from libmbus. Save the readings as xlsx or CSV.")
    for position, answer in enumerate(answers, 1):
        place = Message("M-Bus answer %(number)s", number=position)
        file.take_answer(_readings(answer, place), place=place)
    return file


def _parse(text: str) -> Element:
    if "<!ENTITY" in text or "<!DOCTYPE" in text:
        raise Refusal("An XML file with a document type or entities is not read. libmbus writes neither.")
    if text.count("<") > MAX_TAGS:
        raise Refusal("The XML file has more than %(limit)s tags. Split it.", limit=MAX_TAGS)
    try:
        root: Element = ElementTree.fromstring(
            f"<all>{_DECLARATION.sub('', text).rstrip(chr(0x1A))}</all>", forbid_dtd=True
        )
    except ElementTree.ParseError as error:
        place = Message("Line %(number)s", number=error.position[0])
        raise Refusal(
            "%(place)s: %(problem)s", place=place, problem=Message("The XML is damaged or incomplete.")
        ) from error
    return root


def _text(element: Element, *path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{name}" for name in path)) or "").strip()


def _readings(answer: Element, place: Message) -> Iterator[Found]:
    meter, medium = meter_number(_text(answer, "SlaveInformation", "Id")), _text(answer, "SlaveInformation", "Medium")
    is_water = "water" in medium.lower()
    if not is_water and not is_heat(medium):
        return
    totals: dict[str, set[tuple[Decimal, Unit]]] = defaultdict(set)
    moments: dict[str, Moment | None] = {}
    asked_at = None
    for record in answer.findall("{*}DataRecord"):
        is_part = _text(record, "Tariff").strip("0") or _text(record, "Device").strip("0")
        if is_part or _text(record, "Function").lower() not in _CURRENT:
            continue
        storage, unit, value = _text(record, "StorageNumber") or "0", _text(record, "Unit"), _text(record, "Value")
        asked_at = asked_at or moment_if_any(_text(record, "Timestamp"))
        if "time point" in f"{unit} {_text(record, 'Quantity')}".lower():
            # The normalised form puts a Z after the meter's own clock, which keeps local time.
            moments.setdefault(storage, moment_if_any(value.removesuffix("Z")))
        elif (match := _UNIT.fullmatch(unit)) and (match["base"] == "m^3") == is_water:
            totals[storage].add(_in_base_unit(device_number(value), match))
    moments["0"] = asked_at or moments.get("0")
    if "0" not in totals and medium:
        raise Refusal("The answer has no total in a unit that Vorlauf knows.")
    for storage, values in sorted(totals.items(), reverse=True):
        moment = moments.get(storage)
        if storage != "0" and moment is None:
            continue
        if len(values) > 1:
            raise Refusal("The answer has several different totals, and does not say which is to be billed.")
        [(total, base)] = values
        day, at = moment or (None, None)
        yield Found(place=place, meter=meter, day=day, at=at, value=total, unit=base, is_stored=storage != "0")


def _in_base_unit(value: Decimal, written: re.Match[str]) -> tuple[Decimal, Unit]:
    base = UNITS[written["base"].replace("^3", "³")]
    size = base.size * Fraction(written["factor"] or 1) * Fraction(10) ** _PREFIXES[written["prefix"]]
    return Unit(written[0], size).to_base(value), UNITS["m³" if base.is_volume else "kWh"]
