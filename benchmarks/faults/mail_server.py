"""As much of an SMTP server as Python's client needs. Each mail is a file before it is acknowledged."""

import socket
import socketserver
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4


@contextmanager
def reserved_port() -> Iterator[socket.socket]:
    """Bound but not listening, so that it refuses connections while the server is stopped, and stays ours."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder


def mail_server(port: socket.socket, *, inbox: Path) -> socketserver.TCPServer:
    class Conversation(socketserver.StreamRequestHandler):
        def handle(self) -> None:
            self.wfile.write(b"220 localhost\r\n")
            for line in self.rfile:
                command = line[:4].upper()
                if command == b"DATA":
                    self.wfile.write(b"354 Go on\r\n")
                    if not self.store():
                        return
                self.wfile.write(b"221 Bye\r\n" if command == b"QUIT" else b"250 OK\r\n")

        def store(self) -> bool:
            lines = []
            for line in self.rfile:
                if line == b".\r\n":
                    draft = inbox / uuid4().hex
                    draft.write_bytes(b"".join(lines))
                    draft.rename(draft.with_suffix(".eml"))
                    return True
                lines.append(line.removeprefix(b"."))
            return False

    class Server(socketserver.ThreadingTCPServer):
        allow_reuse_port = daemon_threads = True

    return Server(port.getsockname(), Conversation)
