"""The Celery app. The database holds the state of every job, so messages may be repeated and results are not kept."""

import os

from celery import Celery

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
        "task_ignore_result": True,
        "worker_prefetch_multiplier": 1,
        "worker_hijack_root_logger": False,
        "broker_connection_retry_on_startup": True,
        "broker_connection_max_retries": None,
    }
)
# Without this, a thread other than the first would send `shared_task`s to an unconfigured app.
app.set_default()
app.autodiscover_tasks()
