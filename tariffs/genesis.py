"""A client for GENESIS-Online, the database of the Federal Statistical Office (Destatis)."""

import json
import time
from dataclasses import dataclass, field

import httpx

from core.messages import Message, Refusal
from core.tables import MAX_FILE_BYTES
from tariffs.indices import IndexFile, read_index_file

TIMEOUT_SECONDS = 120.0
_GUEST = "GAST"
_UNKNOWN_LOGIN, _WRONG_LOGIN_OR_OUTAGE, _NO_TABLE, _TOO_BIG, _NO_MATCH = 15, 2, 90, 98, 104
_LOGIN_WORDS = ("passwor", "nutzername", "username", "user name", "token", "kennung")


class GenesisError(Refusal):
    """Trying again will not help until someone corrects the credentials or the selection."""


class GenesisUnavailable(GenesisError):
    """Worth another try later."""


@dataclass(frozen=True, kw_only=True)
class Access:
    url: str
    username: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)

    @property
    def has_credentials(self) -> bool:
        return bool(self.token or (self.username and self.password and self.username.upper() != _GUEST))


@dataclass(frozen=True, kw_only=True)
class Selection:
    """A table, narrowed to one `code` of its classifying `variable` if both are given."""

    table: str
    start_year: int
    variable: str = ""
    code: str = ""


def fetch_table(selection: Selection, *, access: Access, timeout: float = TIMEOUT_SECONDS) -> IndexFile:
    """One filtered request, which stays under the size that would need a job on the server."""
    if not access.has_credentials:
        raise _error(GenesisError, Message("No credentials for GENESIS are set."))
    form = {
        "name": selection.table,
        "area": "all",
        "startyear": str(selection.start_year),
        "format": "ffcsv",
        "quality": "on",
        "compress": "false",
        "job": "false",
        "language": "de",
    }
    if selection.variable and selection.code:
        form |= {"classifyingvariable1": selection.variable, "classifyingkey1": selection.code}
    status, body = _post("data/tablefile", form, access=access, timeout=timeout)
    # Errors mostly arrive with HTTP 200, so the first bytes decide.
    start = body[:100].lstrip(b"\xef\xbb\xbf \r\n\t")
    if start.startswith(b"{") and (error := _reported_error(body, selection=selection, access=access)):
        raise error
    if status in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
        raise _login_error()
    if status != httpx.codes.OK:
        is_passing = status >= httpx.codes.INTERNAL_SERVER_ERROR or status in (408, 429)
        problem = Message("GENESIS answered with HTTP status %(status)s.", status=status)
        raise _error(GenesisUnavailable if is_passing else GenesisError, problem)
    if start.startswith((b"<", b"{")):
        raise _error(GenesisUnavailable, Message("GENESIS sent a page instead of data, as it does during maintenance."))
    try:
        return read_index_file(body, decimal_mark=",")
    except Refusal as refusal:
        problem = Message("The answer from GENESIS cannot be read: %(problem)s", problem=refusal.message)
        raise _error(GenesisUnavailable, problem) from refusal


def _post(method: str, form: dict[str, str], *, access: Access, timeout: float) -> tuple[int, bytes]:
    login = (access.token, "") if access.token else (access.username, access.password)
    headers = {b"username": login[0].strip().encode(), b"password": login[1].strip().encode()}
    deadline = time.monotonic() + timeout
    body = bytearray()
    try:
        with httpx.stream(
            "POST", f"{access.url.rstrip('/')}/{method}", data=form, headers=headers, timeout=timeout
        ) as reply:
            # Following it would hand the login headers to whichever host it names.
            if reply.is_redirect:
                moved = reply.headers.get("location", "").removesuffix(method)[:200]
                raise _error(GenesisError, Message("GENESIS has moved to %(url)s. Change GENESIS_URL.", url=moved))
            for chunk in reply.iter_bytes():
                body += chunk
                if len(body) > MAX_FILE_BYTES:
                    raise _too_big()
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("The whole answer took too long.")
            return reply.status_code, bytes(body)
    except httpx.TimeoutException:
        raise _error(GenesisUnavailable, Message("GENESIS did not answer in time.")) from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol):
        raise _error(GenesisError, Message("GENESIS_URL is not a web address.")) from None
    except httpx.HTTPError as error:
        # The error's own text can quote a header, and with it the password.
        problem = Message("GENESIS could not be reached (%(cause)s).", cause=type(error).__name__)
        raise _error(GenesisUnavailable, problem) from None


def _reported_error(body: bytes, *, selection: Selection, access: Access) -> GenesisError | None:
    try:
        reply = json.loads(body)
        status = reply.get("Status", reply)
        code, text = int(status["Code"]), " ".join(str(status["Content"]).split())
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    if code == _UNKNOWN_LOGIN or (
        code == _WRONG_LOGIN_OR_OUTAGE and any(word in text.lower() for word in _LOGIN_WORDS)
    ):
        return _login_error()
    if code == _NO_TABLE:
        return _error(GenesisError, Message("GENESIS has no table %(table)s.", table=selection.table))
    if code == _NO_MATCH:
        return _error(GenesisError, Message("GENESIS found nothing. Check the table, the variable and the code."))
    if code == _TOO_BIG:
        return _too_big()
    for secret in filter(None, (access.token, access.password, access.username)):
        text = text.replace(secret, "…")
    return _error(GenesisUnavailable, Message("GENESIS reported code %(code)s: %(text)s", code=code, text=text[:400]))


def _login_error() -> GenesisError:
    return _error(GenesisError, Message("GENESIS did not accept the credentials."))


def _too_big() -> GenesisError:
    return _error(GenesisError, Message("The table is too big for one request. Name a variable and a code."))


def _error(kind: type[GenesisError], problem: Message) -> GenesisError:
    return kind(problem.template, **problem.values)
