"""Start Vorlauf with an invented utility, and print a login for each role."""

from argparse import ArgumentParser, Namespace

from portal.cli.server_options import add_server_options
from portal.runtime.folder import Kind, choose_folder
from portal.runtime.launcher import launch


def add_arguments(parser: ArgumentParser) -> None:
    add_server_options(parser, kind=Kind.DEMO)


def run(options: Namespace) -> int:
    folder = choose_folder(kind=Kind.DEMO, given=options.data_dir)
    launch(kind=Kind.DEMO, folder=folder, port=options.port, command="load_demo")
    return 0
