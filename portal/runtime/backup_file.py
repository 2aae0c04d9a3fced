"""The backup file: a zip archive of a manifest and the database as an SQL script."""

import json
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import AwareDatetime, BaseModel

from core.messages import Refusal
from portal.runtime.folder import Kind

FORMAT = 1
DRAFT_PREFIX = ".vorlauf-draft-"
_MANIFEST = "vorlauf-backup.json"
_SCRIPT = "database.sql"
_MANIFEST_BYTES = 1_000_000


class Manifest(BaseModel, frozen=True):
    format: int
    version: str
    created_at: AwareDatetime
    kind: Kind
    migrations: list[tuple[str, str]]


def write_backup_file(file: Path, *, manifest: Manifest, dump: Callable[[IO[bytes]], None], replace: bool) -> None:
    """The file gets its name only when it is whole, and only its owner can read it."""
    if not replace and os.path.lexists(file):
        raise Refusal("%(file)s already exists. Choose another name, or add --replace.", file=file)
    try:
        with (
            tempfile.TemporaryDirectory(dir=file.parent, prefix=DRAFT_PREFIX) as folder,
            Path(folder, "backup").open("wb") as draft,
        ):
            os.fchmod(draft.fileno(), 0o600)
            with ZipFile(draft, "w", compression=ZIP_DEFLATED, compresslevel=3) as archive:
                archive.writestr(_MANIFEST, manifest.model_dump_json())
                with archive.open(_SCRIPT, "w", force_zip64=True) as script:
                    dump(script)
            draft.flush()
            os.fsync(draft.fileno())
            Path(draft.name).replace(file)
    except OSError as error:
        raise Refusal("%(file)s cannot be written: %(cause)s.", file=file, cause=error.strerror) from error


def check_backup_file(file: Path) -> Manifest:
    """Reads the whole file, so that damage shows before the database is touched."""
    try:
        with ZipFile(file) as archive:
            with archive.open(_MANIFEST) as member:
                content = json.loads(member.read(_MANIFEST_BYTES))
            if content["format"] != FORMAT:
                raise Refusal(
                    "%(file)s has backup format %(found)s, and this Vorlauf reads format %(known)s. Update Vorlauf.",
                    file=file,
                    found=content["format"],
                    known=FORMAT,
                )
            with archive.open(_SCRIPT) as script:
                while script.read(1 << 20):
                    pass
            return Manifest.model_validate(content)
    except OSError as error:
        raise Refusal("%(name)s cannot be read: %(cause)s.", name=file, cause=error.strerror) from error
    except (BadZipFile, EOFError, KeyError, RuntimeError, TypeError, ValueError, zlib.error) as error:
        raise Refusal("%(file)s is not a backup of Vorlauf, or it is damaged.", file=file) from error


@contextmanager
def open_script(file: Path) -> Iterator[IO[bytes]]:
    with ZipFile(file) as archive, archive.open(_SCRIPT) as script:
        yield script
