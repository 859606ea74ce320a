"""An origin, nginx caches and their agents on loopback, for scenarios, benchmarks and the demo.

Paths are bytes, and go on the wire as they are. Everything here is a context manager that stops
what it started.
"""
import collections
import contextlib
import ctypes
import hashlib
import http.client
import itertools
import os
import pathlib
import random
import shutil
import signal
import socket
import socketserver
import ssl
import subprocess
import threading
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, cast

from harness import PATIENCE_S, SANITIZER_REPORT, free_port, wait_until

OBJECT_BYTES = 2000
Trace = list[tuple[int, bytes]]  # the number of the cache that a request enters at, and its path


def body_of(path: bytes, size: int = OBJECT_BYTES) -> bytes:
    return hashlib.shake_128(path).digest(size)


def zipf_trace(requests: int, seed: int, objects: int = 1000, caches: int = 4) -> Trace:
    """Independent draws from Zipf 0.8, entering at any cache."""
    draw = random.Random(seed)
    weights = [rank ** -0.8 for rank in range(1, objects + 1)]
    return [(draw.randrange(caches), b"/object/%d" % number)
            for number in draw.choices(range(objects), weights, k=requests)]


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes


def ask(port: int, path: bytes, method: str = "GET", **headers: str) -> Answer:
    """One request on a new connection. An underscore in a header's name stands for a dash."""
    fields = {"Host": "cache.test", "Connection": "close"} | headers
    head = "".join(f"{name.replace('_', '-')}: {value}\r\n" for name, value in fields.items())
    with socket.create_connection(("127.0.0.1", port), PATIENCE_S) as connection:
        connection.sendall(b"%s %s HTTP/1.1\r\n%s\r\n" % (method.encode(), path, head.encode()))
        with http.client.HTTPResponse(connection, method=method) as response:
            response.begin()
            return Answer(response.status, response.headers, response.read())


def replay(ports: list[int], trace: Trace) -> None:
    """Fails unless every request gets its own body."""
    for number, path in trace:
        answer = ask(ports[number], path)
        assert (answer.status, answer.body) == (200, body_of(path)), (path, answer.status)


class Special(NamedTuple):
    """How the origin answers one path."""
    status: int = 200
    headers: str = ""
    size: int = OBJECT_BYTES
    chunked: bool = False


class OriginHandler(socketserver.StreamRequestHandler):
    server: "Origin"

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            while line := self.rfile.readline():
                method, path, _ = line.split(b" ")
                self.answer(method, path, http.client.parse_headers(cast(Any, self.rfile)))

    def answer(self, method: bytes, path: bytes, headers: http.client.HTTPMessage) -> None:
        with self.server.lock:
            self.server.requests[path] += 1
        status, extra, size, chunked = self.server.special.get(path, Special())
        body = body_of(path, size)
        if headers["If-None-Match"] == '"v1"':
            status, body = 304, b""
        elif headers["Range"] == "bytes=0-9":
            status, body, extra = 206, body[:10], f"Content-Range: bytes 0-9/{size}\r\n"
        extra += "Transfer-Encoding: chunked" if chunked else f"Content-Length: {len(body)}"
        if chunked:
            body = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body)
        head = f'HTTP/1.1 {status} Fine\r\nETag: "v1"\r\nAccept-Ranges: bytes\r\n{extra}\r\n\r\n'
        self.wfile.write(head.encode() + (b"" if method == b"HEAD" else body))


class Origin(socketserver.ThreadingTCPServer):
    """Gives every path a body of its own, and counts the requests."""
    daemon_threads = True
    request_queue_size = 128

    def __init__(self, tls: ssl.SSLContext | None = None) -> None:
        super().__init__(("127.0.0.1", 0), OriginHandler)
        self.port = self.server_address[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.lock = threading.Lock()
        self.requests: collections.Counter[bytes] = collections.Counter()
        self.special: dict[bytes, Special] = {}
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *exception: object) -> None:
        self.shutdown()
        self.server_close()

    def take(self) -> collections.Counter[bytes]:
        """The requests since the last call."""
        with self.lock:
            requests, self.requests = self.requests, collections.Counter()
        return requests


def end_with_parent() -> None:
    pr_set_pdeathsig = 1
    ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGTERM)


class Process:
    """A program in a process group of its own, whose output goes to a file."""

    def __init__(self, log_file: pathlib.Path, *command: object) -> None:
        self.log_file = log_file
        self.command = [str(word) for word in command]
        self.running: subprocess.Popen[bytes] | None = None

    @property
    def log(self) -> str:
        return self.log_file.read_text(errors="replace") if self.log_file.exists() else ""

    def start(self, *flags: object, stdin: int = subprocess.DEVNULL) -> None:
        with open(self.log_file, "ab") as log:
            self.running = subprocess.Popen(
                [*self.command, *map(str, flags)], stdin=stdin, stdout=log, stderr=log,
                start_new_session=True, preexec_fn=end_with_parent)

    def signal(self, number: int, group: bool = False) -> None:
        assert self.running and self.running.poll() is None, self.log
        (os.killpg if group else os.kill)(self.running.pid, number)

    def wait(self) -> int:
        assert self.running
        process, self.running = self.running, None
        try:
            return process.wait(PATIENCE_S)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

    def kill(self) -> None:
        self.signal(signal.SIGKILL, group=True)
        self.wait()

    def stop(self) -> None:
        self.signal(signal.SIGCONT, group=True)
        self.signal(signal.SIGTERM)
        assert self.wait() == 0, self.log

    def wait_for_log(self, text: str, times: int = 1) -> None:
        wait_until(lambda: self.log.count(text) >= times, f"{text!r} in {self.log_file}")

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *exception: object) -> None:
        if self.running:
            self.stop()
        assert not SANITIZER_REPORT.search(self.log), self.log


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Nginx(Process):
    def __init__(self, configuration: pathlib.Path, port: int) -> None:
        program = shutil.which("nginx", path=os.environ["PATH"] + ":/usr/sbin")
        assert program, "nginx is not installed; ./dev test installs it"
        super().__init__(configuration.with_name("nginx.out"), program, "-c", configuration,
                         "-g", "daemon off;")
        self.port = port

    def start(self, *flags: object, stdin: int = subprocess.DEVNULL) -> None:
        super().start(*flags, stdin=stdin)
        wait_until(lambda: self.signal(0) or is_listening(self.port), "nginx")  # type: ignore

    def children(self) -> set[int]:
        """A reload replaces all of them."""
        assert self.running
        found = subprocess.run(["pgrep", "-P", str(self.running.pid), "-f", "worker process$"],
                               capture_output=True, text=True)
        return set(map(int, found.stdout.split()))


class Cache(contextlib.ExitStack):
    """One configured nginx and its agent, neither yet started."""

    def __init__(self, bin_dir: pathlib.Path, folder: pathlib.Path, router: str, controller: str,
                 origin: str, *settings: object) -> None:
        super().__init__()
        self.router = router
        self.folder = folder
        self.port, self.peer_port, self.control_port = free_port(), free_port(), free_port()
        self.address = f"http://127.0.0.1:{self.peer_port}"
        program = [bin_dir / "placement-agent", "--nginx-dir", folder]
        # Under root, no other user could enter a private temporary folder.
        user = ["--user", "root"] if os.geteuid() == 0 else []
        subprocess.run(
            [*map(str, [*program, *["configure", *user, *settings]]), "--origin", origin,
             "--workers", "1", "--listen", f"127.0.0.1:{self.port}",
             "--peer-listen", f"127.0.0.1:{self.peer_port}",
             "--control", f"127.0.0.1:{self.control_port}"], check=True, stdout=subprocess.DEVNULL)
        self.nginx = Nginx(folder / "nginx.conf", self.control_port)
        self.agent = Process(folder / "agent.out", *program, "--controller", controller,
                             "--router", router, "--report-interval", 0.2)
        self.push(self.nginx)
        self.push(self.agent)

    def start_agent(self, *flags: object) -> None:
        starts = self.agent.log.count("following the plan")
        self.agent.start(*flags)
        self.agent.wait_for_log("following the plan", starts + 1)

    def start(self, *flags: object) -> None:
        self.nginx.start()
        self.start_agent(*flags)

    def stored(self, zone: str = "planned") -> set[bytes]:
        """Read from nginx's own files."""
        names = set()
        for file in (self.folder / "cache" / zone).glob("*/*/*"):
            with contextlib.suppress(FileNotFoundError):
                if "." not in file.name:
                    names.add(file.read_bytes().split(b"\nKEY: ")[1].split(b"\n")[0])
        return names


def ring_topology(caches: list[Cache], capacity: int | str, unit: str = "items") -> dict[str, Any]:
    """Caches that are near each other, and far from the origin."""
    ids = [cache.router for cache in caches]
    return {"unit": unit,
            "nodes": [{"id": cache.router, "capacity": capacity, "address": cache.address}
                      for cache in caches],
            "links": [{"source": a, "target": b} for a, b in zip(ids, ids[1:] + ids[:1])],
            "origins": [{"node": ids[0], "cost": 50}]}


def has_plan(daemon: Any, router: str, filled: bool = True) -> bool:
    state = daemon.get(f"/v1/routers/{router}").json
    wanted, applied = state["wanted"], state["applied"]
    return bool(applied["table"] == wanted["table"] and applied["routes"] == wanted["routes"]
                and (not filled or applied["filled"] == wanted["table"]))


def wait_for_plan(daemon: Any, caches: Iterable[Cache], filled: bool = True) -> None:
    for cache in caches:
        wait_until(lambda: has_plan(daemon, cache.router, filled), f"the plan at {cache.router}")


def wait_for_reports(daemon: Any, caches: list[Cache]) -> None:
    """Until the controller has every request so far: a marker has come after them in each log."""
    marker = f"/marker/{next(_markers)}"
    for cache in caches:
        ask(cache.port, marker.encode())
    wait_until(lambda: daemon.demand(marker)["total"] == len(caches), "the reports")


_markers = itertools.count()


def batches(trace: Trace, size: int) -> Iterator[Trace]:
    return (trace[start:start + size] for start in range(0, len(trace), size))
