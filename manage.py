#!/usr/bin/env python
"""Django's commands. Without DATABASE_URL and REDIS_URL they use the embedded services of the data folder."""

import sys

from core.messages import Refusal
from portal.cli.manage import run_django_command

if __name__ == "__main__":
    try:
        sys.exit(run_django_command(sys.argv[1:]))
    except Refusal as refusal:
        sys.exit(f"manage.py: {refusal}")
