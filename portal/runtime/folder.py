"""The data folder: the embedded database, the secret key, logs, backups, and mails when there is no mail server."""

import os
import secrets
import tempfile
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from core.messages import Refusal
from portal import paths


class Kind(StrEnum):
    DEMO = "demo"
    INSTALLATION = "installation"


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @property
    def postgres(self) -> Path:
        return self.path / "postgres"

    @property
    def mail(self) -> Path:
        return self.path / "mail"

    @property
    def backups(self) -> Path:
        return self.path / "backups"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def run(self) -> Path:
        return self.path / "run"

    def log_of(self, server: str) -> Path:
        return self.logs / f"{server.lower()}.log"

    def create(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            for folder in (self.logs, self.run, self.mail, self.backups):
                folder.mkdir(mode=0o700, exist_ok=True)
        except OSError as error:
            raise self._unusable(error.strerror) from error
        if self.run.stat().st_uid != os.geteuid():
            raise self._unusable("it belongs to another user")

    def secret_key(self) -> str:
        file = self.path / "secret-key"
        if not file.exists():
            self.create()
            # Linking a finished file lets processes that start together agree on one key.
            with tempfile.NamedTemporaryFile("w", dir=self.path) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.fsync(draft.fileno())
                try:
                    os.link(draft.name, file)
                except FileExistsError:
                    return file.read_text().strip()
        return file.read_text().strip()

    def kind(self) -> Kind | None:
        """What `demo` or `serve` has made of this folder."""
        text = self._read("kind")
        return Kind(text) if text else None

    def refuse_other_than(self, kind: Kind) -> None:
        if self.kind() in (None, kind):
            return
        if kind is Kind.DEMO:
            raise Refusal("%(path)s holds a real installation. Give the demo another --data-dir.", path=self.path)
        raise Refusal(
            "%(path)s holds the demo, whose passwords are public. Give real data another --data-dir.", path=self.path
        )

    def site_url(self) -> str:
        """The address of the last start, so that links made by a command lead to the same site."""
        return self._read("site-url")

    def remember(self, *, kind: Kind, site_url: str) -> None:
        (self.path / "kind").write_text(f"{kind}\n")
        (self.path / "site-url").write_text(f"{site_url}\n")

    def _read(self, name: str) -> str:
        try:
            return (self.path / name).read_text().strip()
        except FileNotFoundError:
            return ""
        except OSError as error:
            raise self._unusable(error.strerror) from error

    def _unusable(self, cause: str | None) -> Refusal:
        return Refusal("%(path)s cannot be used as the data folder: %(cause)s.", path=self.path, cause=cause)


def choose_folder(*, kind: Kind, given: str | None = None) -> DataFolder:
    if name := given or os.environ.get("VORLAUF_DATA_DIR"):
        return DataFolder(Path(name).expanduser().resolve())
    if paths.IS_CHECKOUT:
        return DataFolder(paths.ASSETS_DIR / ".data" / kind)
    return DataFolder(Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "vorlauf" / kind)


def folder_for_commands(*, given: str | None = None) -> DataFolder:
    """The installation, or the demo for someone who has only ever started that."""
    installation, demo = (choose_folder(kind=kind, given=given) for kind in (Kind.INSTALLATION, Kind.DEMO))
    only_demo = demo.kind() and not installation.kind() and not os.environ.get("DATABASE_URL")
    return demo if only_demo else installation
