"""The Celery app. The database holds the state of every job, so messages may be repeated and results are not kept."""

import os

from celery import Celery
from celery.signals import setup_logging

QUEUES = ("default", "documents")

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("vorlauf")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.add_defaults(
    lambda: {
        "task_default_queue": "default",
        "task_queues": {name: {"exchange": name, "routing_key": name} for name in QUEUES},
        "task_routes": {"*.render_*": {"queue": "documents"}},
        "task_acks_late": True,
        "task_reject_on_worker_lost": True,
        # Alone, the line above would run a task that kills its process again at once, and for ever.
        "task_retry_on_worker_lost": True,
        "task_ignore_result": True,
        "worker_prefetch_multiplier": 1,
        "worker_consumer": "portal.runtime.consumer:Consumer",
        "worker_cancel_long_running_tasks_on_connection_loss": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
        "broker_channel_error_retry": True,
        "broker_transport_options": {
            # After this, the task of a worker that vanished is delivered again; so is one that is still running.
            "visibility_timeout": 3600,
            # Without these, a page that starts a job waits for a Redis that is away. Workers keep reconnecting.
            "max_retries": 0,
            "socket_connect_timeout": 3,
            "socket_timeout": 10,
        },
    }
)
# Without this, a thread other than the first would send `shared_task`s to an unconfigured app.
app.set_default()
app.autodiscover_tasks()


@setup_logging.connect
def _keep_djangos_logging(**signal: object) -> None:
    """With any receiver, Celery adds no handlers of its own, which would print the texts of exceptions."""
