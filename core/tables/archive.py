"""Zip files, unpacked in memory and only up to the limits."""

import io
import zipfile
import zlib

from core.messages import Refusal
from core.tables.limits import MAX_UNZIPPED_BYTES, MAX_ZIP_MEMBERS, MEGABYTE

_DIRECTORY_ENTRY = b"PK\x01\x02"
_CLUTTER = ("thumbs.db", "desktop.ini", ".ds_store")


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unzip(data: bytes) -> dict[str, bytes]:
    """The files by name, without folders and what operating systems add."""
    if data.count(_DIRECTORY_ENTRY) > MAX_ZIP_MEMBERS:
        raise Refusal("The zip file holds more than %(limit)s files.", limit=MAX_ZIP_MEMBERS)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir() and not _is_clutter(member)]
            _check(members)
            # Reading no more than the declared size keeps a member that lies about it from filling the memory.
            return {member.filename: archive.open(member).read(member.file_size + 1) for member in members}
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OSError) as error:
        raise Refusal("The file is damaged or incomplete. Download or save it again.") from error


def _check(members: list[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members) > MAX_UNZIPPED_BYTES:
        raise Refusal("Unpacked, the file is larger than %(limit)s MB. Split it.", limit=MAX_UNZIPPED_BYTES // MEGABYTE)
    if any(member.flag_bits & 1 for member in members):
        raise Refusal("The zip file has a password. Unpack it first.")
    if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
        raise Refusal("The zip file is packed in an unusual way. Unpack it first.")


def _is_clutter(member: zipfile.ZipInfo) -> bool:
    return member.filename.startswith("__MACOSX/") or member.filename.rpartition("/")[2].lower() in _CLUTTER
