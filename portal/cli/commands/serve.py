"""Start Vorlauf for your own utility. The first start prints a link to set it up."""

from argparse import ArgumentParser, Namespace

from portal.cli.server_options import add_server_options
from portal.runtime.folder import Kind, choose_folder
from portal.runtime.launcher import launch


def add_arguments(parser: ArgumentParser) -> None:
    add_server_options(parser, kind=Kind.INSTALLATION)


def run(options: Namespace) -> int:
    folder = choose_folder(kind=Kind.INSTALLATION, given=options.data_dir)
    launch(kind=Kind.INSTALLATION, folder=folder, port=options.port, command="setup_link")
    return 0
