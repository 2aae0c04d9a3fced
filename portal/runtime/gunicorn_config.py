"""Gunicorn's settings, for `vorlauf serve` and the container alike."""

import os

workers = int(os.environ.get("WEB_CONCURRENCY") or 2)
# Browsers open spare connections and send nothing on them, which would block a worker without threads.
worker_class = "gthread"
threads = 4
timeout = 120
graceful_timeout = 5
preload_app = True
loglevel = "warning"
control_socket_disable = True
