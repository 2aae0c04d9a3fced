"""A local server that answers as GENESIS does. Its figures are invented."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

from tests.support.files import zipped

TOKEN = "0123456789abcdef0123456789abcdef"
USERNAME, PASSWORD = "werke@example.org", "geheimes Wörtchen"
PATH = "/genesisWS/rest/2020/"
HEADER = (
    "statistics_code;statistics_label;time_code;time_label;time;"
    "1_variable_code;1_variable_label;1_variable_attribute_code;1_variable_attribute_label;"
    "2_variable_code;2_variable_label;2_variable_attribute_code;2_variable_attribute_label;"
    "value;value_unit;value_variable_code;value_variable_label;value_q"
)


def flat_row(period, value, *, code="GP19-352222", label="Erdgas", unit="2021=100", flag="e"):
    year, month = period.split("-")
    return (
        f"61241;Erzeugerpreise;JAHR;Jahr;{year};MONAT;Monate;MONAT{month};Monat;GP19M6;Produkte;{code};{label};"
        f"{value};{unit};PRE001;Erzeugerpreisindex;{flag}"
    )


def flat_file(*rows):
    return "\n".join([HEADER, *rows]).encode("utf-8-sig")


def status(code, text="Fehler"):
    return 200, json.dumps({"Status": {"Code": code, "Content": text, "Type": "Fehler"}, "Object": None}).encode()


class Genesis(ThreadingHTTPServer):
    """Serves `rows` as table 61241-0004, after any `scripted` answers."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}{PATH}"
        self.rows, self.scripted, self.requests = [], [], []
        self.is_answering = threading.Event()
        self.is_answering.set()

    def answer(self, path, login, form):
        self.requests.append(form)
        if self.scripted:
            return self.scripted.pop(0)
        if path != f"{PATH}data/tablefile":
            return 404, b""
        if login not in [(TOKEN, ""), (USERNAME, PASSWORD)]:
            return 401, json.dumps({"Code": 15, "Content": "Nicht berechtigt", "Type": "ERROR"}).encode()
        if form["name"] != "61241-0004":
            return status(90)
        code = form.get("classifyingkey1")
        rows = [row for row in self.rows if (not code or f";{code};" in row) and row.split(";")[4] >= form["startyear"]]
        return (200, zipped({"61241-0004_de_flat.csv": flat_file(*rows)})) if rows else status(104)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        login = tuple(self.headers.get(name, "").encode("latin-1").decode() for name in ("username", "password"))
        if not self.server.is_answering.is_set():
            self.server.is_answering.wait()
            return
        code, body = self.server.answer(self.path, login, form)
        self.send_response(code)
        if code == 307:
            self.send_header("Location", f"{self.server.url}moved/data/tablefile")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def running_genesis():
    with Genesis() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.is_answering.set()
            server.shutdown()
