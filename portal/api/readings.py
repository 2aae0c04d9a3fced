from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from django.http import HttpRequest
from django.utils import timezone
from ninja import Field, Router, Schema

from contracts.metering.files import Found
from contracts.metering.files.units import UNITS
from contracts.metering.logbook import Result
from contracts.services.reading_import import receive_readings
from core.messages import Message
from core.models import ApiToken
from portal.api.access import REFUSALS, Fault, Token

MAX_READINGS = 5000

router = Router(tags=["readings"], auth=Token(ApiToken.Scope.WRITE_READINGS))

Figure = Annotated[str, Field(pattern=r"^[0-9]{1,15}(\.[0-9]{1,9})?$", examples=["12345.678"])]


class NewReading(Schema, extra="forbid"):
    meter: str = Field(min_length=1, max_length=40, description="Its number, with or without leading zeros.")
    day: date = Field(alias="date", description="The value is the meter's state at the end of this day.")
    value: Figure
    unit: Literal["Wh", "kWh", "MWh", "MJ", "GJ", "m³", "l"]
    peak_kw: Figure | None = None


class NewReadings(Schema, extra="forbid"):
    readings: list[NewReading] = Field(max_length=MAX_READINGS)


class Verdict(Schema):
    result: Result
    message: str | None


class Verdicts(Schema):
    counts: dict[str, int]
    readings: list[Verdict] = Field(description="In the order in which they were sent.")


@router.post("", response={200: Verdicts, 400: Fault, **REFUSALS})
def send_readings(request: HttpRequest, body: NewReadings) -> dict[str, object]:
    """Sending a reading again adds nothing. One that is refused does not stop the others."""
    found = [
        Found(
            place=Message("%(name)s", name=place),
            meter=one.meter,
            day=one.day,
            value=Decimal(one.value),
            unit=UNITS[one.unit],
            peak_kw=Decimal(one.peak_kw) if one.peak_kw else None,
        )
        for place, one in enumerate(body.readings)
    ]
    verdicts = receive_readings(found, today=timezone.localdate(), by=None)
    counts = Counter(result for result, _ in verdicts)
    return {
        "counts": {result.value: counts[result] for result in Result},
        "readings": [{"result": result, "message": message and str(message)} for result, message in verdicts],
    }
