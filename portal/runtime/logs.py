"""Log lines as JSON, without personal data.

No pattern recognises a name, so values are left out unless they are known to be harmless: the arguments of a message,
the text of an exception and the path of a request can all hold what a person typed, or a link that sets a password.
"""

import json
import logging
import os
import re
import traceback
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

import kombu.exceptions
import psycopg
import redis

from core.messages import Refusal

LEFT_OUT = "…"
_OWN_PACKAGES = ("portal", "connections", "payments", "billing", "contracts", "tariffs", "core")
_WITH_FIXED_MESSAGES = (*_OWN_PACKAGES, "celery", "kombu")
_TASK_OR_ITS_ID = re.compile(
    rf"({'|'.join(_OWN_PACKAGES)})\.tasks(\.\w+)+|[0-9a-f]{{8}}(-[0-9a-f]{{4}}){{4}}[0-9a-f]{{8}}"
)
_CELERYS_WORDS = ("description", "runtime")
_START_OF_A_VALUE = re.compile(r"""\s*([:="'(\[]|\S*[/@\d]).*""", re.DOTALL)


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _message(record),
            "source": f"{record.module}:{record.lineno}",
            "process": record.process,
        }
        request = getattr(record, "request", None)
        if match := getattr(request, "resolver_match", None):
            line["route"] = match.route
        if status := getattr(record, "status_code", None):
            line["status"] = status
        if record.exc_info and record.exc_info[1]:
            line["errors"] = [{"error": _describe(error), "at": _frames(error)} for error in _chain(record.exc_info[1])]
        return json.dumps(line, ensure_ascii=False)


def _message(record: logging.LogRecord) -> str:
    if record.name == "django.request":
        return "A request has failed."
    if not isinstance(record.msg, str):
        return str(_harmless(record.msg))
    if not record.args:
        # A library may have put the values into the text already.
        is_fixed = record.name.partition(".")[0] in _WITH_FIXED_MESSAGES
        return record.msg if is_fixed else _START_OF_A_VALUE.sub(f" {LEFT_OUT}", record.msg).strip()
    try:
        if isinstance(record.args, Mapping) and "%(" in record.msg:
            plain = _CELERYS_WORDS if record.name == "celery.app.trace" else ()
            return record.msg % {key: one if key in plain else _harmless(one) for key, one in record.args.items()}
        return record.msg % tuple(map(_harmless, record.args))
    except (KeyError, TypeError, ValueError):
        return record.msg


def _harmless(value: object) -> object:
    if isinstance(value, BaseException):
        return _describe(value)
    if isinstance(value, int | float) or (isinstance(value, str) and _TASK_OR_ITS_ID.fullmatch(value)):
        return value
    return LEFT_OUT


def _describe(error: BaseException) -> str:
    name = f"{type(error).__module__}.{type(error).__qualname__}".removeprefix("builtins.")
    return f"{name}: {detail}" if (detail := _detail(error)) else name


def _detail(error: BaseException) -> str:
    if isinstance(error, Refusal):
        return error.message.template
    if isinstance(error, psycopg.Error) and error.sqlstate:
        places = (error.diag.table_name, error.diag.column_name, error.diag.constraint_name)
        return " ".join([error.sqlstate, *filter(None, places)])
    if isinstance(error, psycopg.OperationalError | redis.ConnectionError | kombu.exceptions.OperationalError):
        return str(error)
    if isinstance(error, OSError) and isinstance(error.errno, int) and error.errno > 0:
        return str(getattr(error, "smtp_code", None) or os.strerror(error.errno))
    if isinstance(error.__cause__, psycopg.Error):
        return _detail(error.__cause__)
    return ""


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def _frames(error: BaseException) -> list[str]:
    return [
        f"{frame.f_globals.get('__name__')}:{number} {frame.f_code.co_name}"
        for frame, number in traceback.walk_tb(error.__traceback__)
    ]
