"""The price sheets that ship with Vorlauf."""

from functools import cache
from importlib.resources import files

from core.messages import Refusal
from tariffs.pricing.sheet import Sheet
from tariffs.sheetfile.yaml_text import read_sheet

_FOLDER = files("tariffs") / "examples"


def example_names() -> list[str]:
    return sorted(file.name.removesuffix(".yaml") for file in _FOLDER.iterdir() if file.name.endswith(".yaml"))


@cache
def example(name: str) -> Sheet:
    if name not in example_names():
        raise Refusal("There is no example “%(name)s”. There are: %(known)s.", name=name, known=example_names())
    return read_sheet((_FOLDER / f"{name}.yaml").read_bytes())
