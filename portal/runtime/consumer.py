"""The part of a Celery worker that talks to Redis."""

from contextlib import suppress

from celery.worker import consumer


class Consumer(consumer.Consumer):
    def on_connection_error_after_connected(self, exc: Exception) -> None:
        """If Redis goes away while a task is running, kombu can fail in closing the connection a second time.

        That would end the worker. The connection has been given up by then, so the worker can open a new one.
        """
        with suppress(AttributeError):
            super().on_connection_error_after_connected(exc)
        self.connection = None
