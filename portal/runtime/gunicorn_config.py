"""Gunicorn's settings, for `vorlauf serve` and the container alike."""

import gc
import os
from typing import Any

from portal.runtime.logs import JsonFormatter

workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
# Browsers open spare connections and send nothing on them, which would block a worker without threads.
worker_class = "gthread"
threads = 4
timeout = 120
graceful_timeout = 5
preload_app = True
loglevel = "warning"
control_socket_disable = True


def on_starting(server: Any) -> None:
    """Gunicorn's own lines would name the address and the path of a request that it refuses."""
    for handler in server.log.error_log.handlers:
        handler.setFormatter(JsonFormatter())


def when_ready(server: Any) -> None:
    """No request waits while the garbage collector looks through what the workers inherit."""
    gc.freeze()
