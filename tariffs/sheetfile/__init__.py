"""A price sheet as a YAML file, and as the same document in JSON for the database."""

from tariffs.sheetfile.document import FORMAT_VERSION, from_document, to_document
from tariffs.sheetfile.examples import example, example_names
from tariffs.sheetfile.yaml_text import MAX_BYTES, read_sheet, write_sheet

__all__ = [
    "FORMAT_VERSION",
    "MAX_BYTES",
    "example",
    "example_names",
    "from_document",
    "read_sheet",
    "to_document",
    "write_sheet",
]
