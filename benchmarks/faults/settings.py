"""The real settings, with minutes shortened to seconds."""

from portal.settings import *  # noqa: F403
from portal.settings import schedule

RETRY_SECONDS = 0.25
CELERY_BEAT_SCHEDULE = {
    name: {"task": schedule.CELERY_BEAT_SCHEDULE[name]["task"], "schedule": 1, "options": {"expires": 1}}
    for name in ("send mails", "resume billing runs", "render letters")
}
