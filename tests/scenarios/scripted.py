"""A stand-in for the controller that serves exactly what a test says, right or wrong."""
import collections
import contextlib
import http.server
import json
import threading
import time
import urllib.parse

from harness import wait_until


class Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *arguments):
        pass

    def handle(self):
        with contextlib.suppress(ConnectionError):
            super().handle()

    def reply(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def read_json(self):
        return json.loads(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def do_GET(self):
        url = urllib.parse.urlsplit(self.path)
        kind = url.path.rsplit("/", 1)[1]
        server = self.server

        def etag():
            document = server.documents.get(kind)
            return document and f'"{document["epoch"]}-{document["version"]}"'

        with server.changed:
            server.polls.append((kind, url.query, self.headers["If-None-Match"]))
            news = server.changed.wait_for(lambda: etag() != self.headers["If-None-Match"], 20)
            tag, document = etag(), server.documents.get(kind)
        if news and document:
            self.reply(200, json.dumps(document).encode(), ETag=tag)
        else:
            self.reply(304 if document else 503)

    def do_PUT(self):
        self.server.status = self.read_json()
        self.reply(204)

    def do_POST(self):
        key, report = self.headers["Idempotency-Key"], self.read_json()
        self.server.attempts.append((time.monotonic(), key, report))
        if self.server.report_status == 204:
            self.server.reports[key] = report
        self.reply(self.server.report_status)


class ScriptedController(http.server.ThreadingHTTPServer):
    daemon_threads = True
    block_on_close = False

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.changed = threading.Condition()
        self.documents = {}
        self.version = 0
        self.polls = []
        self.status = {}
        self.report_status = 204
        self.attempts = []
        self.reports = {}
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()

    def serve(self, **documents):
        with self.changed:
            self.documents |= documents
            self.changed.notify_all()

    def publish(self, names, routes=None, peers=None, version=None, epoch="e1", **fields):
        """`peers` gives addresses by id. Returns the version."""
        self.version = version or self.version + 1
        head = {"epoch": epoch, "version": self.version}
        self.serve(table=head | {"capacity": 100, "dynamic": 0} | fields
                   | {"cache": [{"name": name, "size": 1} for name in names]},
                   routes=head | {"routes": routes or {}, "peers": {
                       id: {"address": address} for id, address in (peers or {}).items()}})
        return self.version

    def wait_for(self, field):
        """Until the status gives the last version as `table`, `routes` or `filled`."""
        wait_until(lambda: self.status.get(field) == self.version, f"{field} {self.version}")

    def fill(self, *arguments, **options):
        self.publish(*arguments, **options)
        self.wait_for("routes")
        self.wait_for("filled")

    def wait_for_error(self, text):
        wait_until(lambda: text in self.status.get("error", ""), f"the error {text!r}")
        return self.status.get("error", "")

    def counts(self):
        return sum((collections.Counter(report["counts"])
                    for report in list(self.reports.values())), collections.Counter())

    def sizes(self):
        return {name: size for report in list(self.reports.values())
                for name, size in report["sizes"].items()}
