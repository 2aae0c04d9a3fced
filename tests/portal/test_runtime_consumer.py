from contextlib import suppress
from unittest.mock import Mock

import pytest
from celery.utils.imports import symbol_by_name
from celery.worker.consumer import Consumer as CeleryConsumer
from kombu import Connection, Exchange, Queue

from portal.celery import app
from portal.runtime.folder import DataFolder
from portal.runtime.services import start_services


def lose_redis_during_a_task(kind, path):
    (folder := DataFolder(path)).create()
    with start_services(folder, wanted=["REDIS_URL"]) as services:
        connection = Connection(f"redis+socket://{services.redis_socket}")
        queue = connection.SimpleQueue("work")
        commands = Queue("commands", Exchange("commands", type="fanout"), auto_delete=True)
        connection.Consumer([commands], channel=connection.default_channel, no_ack=True).consume()
        queue.put("task")
        queue.get(timeout=5)
        with suppress(TimeoutError):
            connection.drain_events(timeout=0.01)
        services.servers["Redis"].kill()
        services.servers["Redis"].wait()
    consumer = kind(on_task_request=None, app=app, pool=Mock(num_processes=1), timer=Mock(), controller=Mock())
    consumer.connection = connection
    consumer.on_connection_error_after_connected(ConnectionError())
    return consumer


def test_a_worker_outlives_a_redis_that_goes_away_during_a_task(tmp_path):
    assert lose_redis_during_a_task(symbol_by_name(app.conf.worker_consumer), tmp_path).connection is None


def test_celerys_own_consumer_still_needs_that_help(tmp_path):
    with pytest.raises(AttributeError, match="hostname"):
        lose_redis_during_a_task(CeleryConsumer, tmp_path)
