"""Files of readings: tables, wmbusmeters JSON, libmbus XML and Elvaco reports, recognised by content."""

from contracts.metering.files.columns import Columns, Layout
from contracts.metering.files.found import MAX_READINGS, Found, Note, ReadingFile
from contracts.metering.files.reader import read_reading_file
from contracts.metering.files.units import UNITS, Unit

__all__ = ["MAX_READINGS", "UNITS", "Columns", "Found", "Layout", "Note", "ReadingFile", "Unit", "read_reading_file"]
