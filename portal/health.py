"""Routes for container health checks and monitors."""

import logging

from django.core.cache import cache
from django.db import Error as DatabaseError
from django.db import connection
from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from redis import RedisError

from portal.runtime.database import is_migrated

logger = logging.getLogger(__name__)


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    return _respond(database=_database_answers(), redis=_redis_answers())


@require_safe
@never_cache
def ready(request: HttpRequest) -> JsonResponse:
    """Whether this process may be given visitors: after an update, not before the migrations have run."""
    database = _database_answers()
    return _respond(database=database, redis=_redis_answers(), migrations=database and is_migrated())


def _respond(**answers: bool) -> JsonResponse:
    return JsonResponse(answers, status=200 if all(answers.values()) else 503)


def _database_answers() -> bool:
    try:
        with connection.cursor() as cursor:
            cursor.execute("select 1")
    except DatabaseError as error:
        logger.error("PostgreSQL does not answer: %s", error)
        return False
    return True


def _redis_answers() -> bool:
    try:
        cache.get("health")
    except RedisError as error:
        logger.error("Redis does not answer: %s", error)
        return False
    return True


urlpatterns = [path("health/", health, name="health"), path("ready/", ready, name="ready")]
