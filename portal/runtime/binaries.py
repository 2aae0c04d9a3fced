"""The server programs inside the wheels of the `embedded` extra. Their Python code is not used."""

import shlex
import sys
from importlib import metadata, util
from pathlib import Path

from core.messages import Refusal


def package_folder(name: str) -> Path:
    spec = util.find_spec(name)
    if spec is None or spec.origin is None:
        raise Refusal(
            "The embedded PostgreSQL and Redis are not installed. Set DATABASE_URL and REDIS_URL, or run:\n  %(line)s",
            line=_install_line(),
        )
    return Path(spec.origin).parent


def _install_line() -> str:
    """Names the packages themselves, which works wherever Vorlauf was installed from."""
    extra = [
        line.partition(";")[0].strip()
        for line in metadata.requires("vorlauf") or []
        if "embedded" in line.partition(";")[2]
    ]
    if util.find_spec("pip"):
        return shlex.join([sys.executable, "-m", "pip", "install", *extra])
    return shlex.join(["uv", "pip", "install", "--python", sys.executable, *extra])
