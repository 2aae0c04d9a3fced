"""The `vorlauf` command.

Each module in `portal.cli.commands` is a subcommand and is imported only when it is called, so those that need
no database never load Django. Every other word goes to Django's `manage.py`.
"""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from types import ModuleType

from core.messages import Refusal
from portal.cli import commands


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    names = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    if not arguments or arguments[0] in ("-h", "--help"):
        print("usage: vorlauf COMMAND [--help]\n")
        for name in names:
            print(f"  {name:9}{_summary(_load(name))}")
        print("\nAny other command is Django's; `vorlauf help` lists them.")
        return 0
    if arguments in (["--version"], ["version"]):
        from importlib import metadata

        print(f"vorlauf {metadata.version('vorlauf')}")
        return 0
    try:
        if arguments[0] not in names:
            from portal.cli.manage import run_django_command

            return run_django_command(arguments)
        command = _load(arguments[0])
        parser = argparse.ArgumentParser(prog=f"vorlauf {arguments[0]}", description=command.__doc__)
        command.add_arguments(parser)
        return int(command.run(parser.parse_args(arguments[1:])))
    except Refusal as refusal:
        print(f"vorlauf: {refusal}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _load(name: str) -> ModuleType:
    return importlib.import_module(f"{commands.__name__}.{name}")


def _summary(command: ModuleType) -> str:
    return (command.__doc__ or "").partition("\n")[0]
