"""The options that `demo` and `serve` share."""

from argparse import ArgumentParser, ArgumentTypeError

from portal.runtime.folder import Kind, choose_folder


def add_server_options(parser: ArgumentParser, *, kind: Kind) -> None:
    parser.add_argument("--port", type=_port, default=8000, help="on 127.0.0.1; 0 takes a free one (default: 8000)")
    parser.add_argument(
        "--data-dir",
        metavar="FOLDER",
        default=str(choose_folder(kind=kind).path),
        help="where the database and the secret key are kept (default: %(default)s)",
    )


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise ArgumentTypeError(f"{text!r} is not a number from 0 to 65535")
    return int(text)
