"""Where the files are that ship with Vorlauf."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_PACKAGED_ASSETS = _PACKAGE / "assets"

IS_CHECKOUT = not _PACKAGED_ASSETS.is_dir()
ASSETS_DIR = _PACKAGE.parent if IS_CHECKOUT else _PACKAGED_ASSETS
