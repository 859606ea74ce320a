#!/usr/bin/python3
"""The daemon's HTTP face under load, on SQLite and over loopback: bench_load.py [PART...]

polls   wrk, with one thread and 64 connections, asks for one table of 50 KB, and for its 304. One
        nginx worker serves the same bytes from a file. They take turns; the medians of five count.
        wrk may be what limits the rate, so each server's processor time is given too.
ingest  200 routers send reports of 1,000 names each, drawn from 100,000, with idempotency keys,
        over 64 connections for 10 s. The time runs until the last is counted in the demand.
busy    The medium problem is solved over and over while 50 such reports come in a second. wrk
        polls all tables as fast as it can over 16 connections, half with the ETag and half without.
held    10,000 polls are held, and a restore changes every table. The time runs from the new plan's
        log line to the last byte of the last reply. Memory is the rise in the resident size.
growth  Inputs of the usual size and of ten times that, each on a new daemon: the time to the reply
        (for reports, until they are counted), and the rise in the peak resident size. The median
        of three runs counts.
"""

from __future__ import annotations

import json
import random
import resource
import selectors
import socket
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Callable, Iterator, Sequence

from common import BUILD, ROOT, medium, memory_mb, placectl, print_table, processor_seconds, verdict

sys.path.insert(0, str(ROOT / "tests" / "scenarios"))
harness: Any = __import__("harness")

Row = tuple[str, str, str, str]
NAMES_PER_REPORT = 1000
HELD_POLLS = 10_000
NGINX_CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{ worker_connections 1024; }}
http {{
    access_log off; sendfile on; tcp_nopush on; open_file_cache max=10;
    keepalive_requests 100000000;
    client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t; uwsgi_temp_path t;
    scgi_temp_path t;
    server {{ listen 127.0.0.1:{port}; root .; default_type application/json; }}
}}
"""


@contextmanager
def new_daemon(topology: str | None = None, **policy: Any) -> Iterator[Any]:
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        daemon = harness.Daemon(BUILD / "bin", folder).start()
        try:
            daemon.patch("/v1/policy", {"paused": True, **policy})
            if topology:
                daemon.put("/v1/topology", topology)
            yield daemon
        finally:
            daemon.stop()


def network(nodes: int, capacity: int) -> str:
    return placectl("generate", "topology", "--nodes", nodes, "--capacity", capacity).output


def router_ids(topology: str) -> list[str]:
    return [node["id"] for node in json.loads(topology)["nodes"]]


def request_text(path: str, header: str = "", body: str | None = None) -> str:
    head = f"{path} HTTP/1.1\r\nHost: 127.0.0.1\r\n" + (f"{header}\r\n" if header else "")
    if body is None:
        return f"GET {head}\r\n"
    return f"POST {head}Content-Length: {len(body)}\r\n\r\n{body}"


def wrk(port: int, requests: Sequence[str], connections: int, seconds: int) -> Any:
    with tempfile.NamedTemporaryFile("w", newline="") as file:
        file.write("\0".join(requests))
        file.flush()
        done = subprocess.run(
            ["wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout", "30s", "-s",
             str(Path(__file__).with_name("load.lua")), f"http://127.0.0.1:{port}", "--",
             file.name], check=True, capture_output=True, text=True)
    result = json.loads(done.stdout.splitlines()[-1])
    if result["failures"] or not result["requests"]:
        sys.exit(f"wrk's requests failed:\n{done.stdout}")
    return result


@contextmanager
def nginx_serving(body: bytes) -> Iterator[Any]:
    """As /table. It has a daemon's port, process and requests."""
    with tempfile.TemporaryDirectory() as folder:
        port = harness.free_port()
        Path(folder, "table").write_bytes(body)
        Path(folder, "nginx.conf").write_text(NGINX_CONFIGURATION.format(port=port))
        process = subprocess.Popen(["/usr/sbin/nginx", "-p", folder, "-c", "nginx.conf"])
        try:
            harness.wait_until(Path(folder, "nginx.pid").exists, "nginx")
            client = harness.Daemon(folder, folder)
            client.port, client.process = port, process
            yield client
        finally:
            process.terminate()
            process.wait()


def poll(server: Any, path: str, conditional: bool) -> tuple[float, float]:
    """Requests a second, and the server's processor time for each in microseconds."""
    header = f"If-None-Match: {server.get(path).etag}" if conditional else ""
    before = processor_seconds(server.process.pid)
    result = wrk(server.port, [request_text(path, header)], 64, 2)
    spent = processor_seconds(server.process.pid) - before
    return result["requests"] / result["seconds"], 1e6 * spent / result["requests"]


def polls() -> Iterator[Row]:
    path = "/v1/routers/r1/table"
    with new_daemon(json.dumps(harness.line_topology(1, 1000)), demand="observed") as daemon:
        daemon.report("r1", {f"/videos/2026/{n:013}.mp4": 1 + n for n in range(1000)})
        daemon.solve()
        table = daemon.get(path)
        with nginx_serving(table.body) as nginx:
            for name, conditional in ("304", True), (f"{len(table.body) // 1000} KB", False):
                turns = [(*poll(daemon, path, conditional), *poll(nginx, "/table", conditional))
                         for _ in range(5)]
                ours, our_us, its, its_us = (statistics.median(column) for column in zip(*turns))
                yield (f"Table polls, {name}",
                       f"{ours:,.0f} a second, {ours / its:.2f} times nginx's {its:,.0f}; "
                       f"{our_us:.1f} µs each against its {its_us:.1f}",
                       "0.8 times", verdict(ours >= 0.8 * its))


def report_body(form: str, numbers: Sequence[int]) -> str:
    counts = {f"/videos/{number}.mp4": 1 + number % 50 for number in numbers}
    if form == "JSON":
        return json.dumps({"counts": counts}, separators=(",", ":"))
    return "name,count\n" + "".join(f"{name},{count}\n" for name, count in counts.items())


def report_bodies(form: str, routers: Sequence[str]) -> list[tuple[str, str]]:
    """A path and a body for each router."""
    draw = random.Random(1)
    return [(f"/v1/routers/{router}/reports",
             report_body(form, draw.sample(range(100_000), NAMES_PER_REPORT)))
            for router in routers]


def ingest() -> Iterator[Row]:
    topology = network(200, 250)
    for form, target in ("JSON", 1e6), ("CSV", 3e6):
        requests = [request_text(path, "Idempotency-Key: @@@@@@@@@@", body)
                    for path, body in report_bodies(form, router_ids(topology))]
        with new_daemon(topology) as daemon:
            result = wrk(daemon.port, requests, 64, 10)
            start = time.perf_counter()
            daemon.demand("/any")
            seconds = result["seconds"] + time.perf_counter() - start
            assert daemon.metrics()["placementd_reports_total"] >= result["requests"]
        rate = result["requests"] * NAMES_PER_REPORT / seconds
        yield (f"Durable ingest as {form}", f"{rate / 1e6:.2f} million entries a second",
               f"{target / 1e6:.0f} million", verdict(rate >= target))


@contextmanager
def repeating(step: Callable[[int], object], period_s: float) -> Iterator[None]:
    """Calls step(0), step(1) and so on, on another thread."""
    stop = threading.Event()

    def run() -> None:
        start, turn = time.perf_counter(), 0
        while not stop.wait(start + turn * period_s - time.perf_counter()):
            step(turn)
            turn += 1

    thread = threading.Thread(target=run)
    thread.start()
    try:
        yield
        assert thread.is_alive(), "the background load failed"
    finally:
        stop.set()
        thread.join()


def busy() -> Iterator[Row]:
    problem = medium()
    topology = problem.topology.read_text()
    reports = report_bodies("JSON", router_ids(topology))
    with new_daemon(topology, demand="observed") as daemon:
        daemon.post("/v1/reports", problem.demand.read_bytes())
        daemon.solve()
        paths = [f"/v1/routers/{router}/table" for router in router_ids(topology)]
        requests = [request_text(path, header) for path in paths
                    for header in ("", f"If-None-Match: {daemon.get(path).etag}")]
        with repeating(lambda turn: daemon.post(*reports[turn % len(reports)]), 0.02), \
                repeating(lambda _: daemon.solve(), 0):
            result = wrk(daemon.port, requests, 16, 20)
    yield ("Polls during a medium solve and steady ingest",
           f"99% within {result['p99_ms']:.1f} ms, at "
           f"{result['requests'] / result['seconds']:,.0f} a second", "20 ms",
           verdict(result["p99_ms"] <= 20))


def read_replies(clients: Sequence[socket.socket]) -> None:
    """Until each has had a whole table, which alone ends in a brace and a newline."""
    with selectors.DefaultSelector() as waiting:
        for client in clients:
            waiting.register(client, selectors.EVENT_READ, [b""])
        while waiting.get_map():
            ready = waiting.select(60)
            assert ready, "some polls were not answered"
            for key, _ in ready:
                part = key.fileobj.recv(1 << 20)  # type: ignore[union-attr]
                assert part and (key.data[0] or part.startswith(b"HTTP/1.1 200")), part
                key.data[0] = key.data[0][-2:] + part[-2:]
                if key.data[0].endswith(b"}\n"):
                    waiting.unregister(key.fileobj)


def publish_two_plans(daemon: Any, routers: Sequence[str], capacity: int) -> None:
    for count in 1, 2:
        daemon.post("/v1/reports", "router,name,count\n" + "".join(
            f"{router},/videos/{count}/{index % 500}/{number}.mp4,{count}\n"
            for index, router in enumerate(routers) for number in range(capacity)))
        daemon.solve()


def hold_polls(nodes: int, capacity: int) -> Iterator[Row]:
    topology = network(nodes, capacity)
    routers = router_ids(topology)
    with new_daemon(topology, demand="observed", solvers=["local"], routing="on-path") as daemon:
        publish_two_plans(daemon, routers, capacity)
        paths = [f"/v1/routers/{router}/table" for router in routers]
        requests = [request_text(f"{path}?wait=600", f"If-None-Match: {daemon.get(path).etag}")
                    for path in paths]
        before = memory_mb(daemon.process.pid, "VmRSS")
        clients = []
        for number in range(HELD_POLLS):
            clients.append(socket.create_connection(("127.0.0.1", daemon.port)))
            clients[-1].sendall(requests[number % nodes].encode())
        harness.wait_until(lambda: daemon.metrics()["placementd_http_held_requests"] == HELD_POLLS)
        more = memory_mb(daemon.process.pid, "VmRSS") - before
        daemon.post("/v1/plans/1/restore")
        read_replies(clients)
        published = daemon.wait_for_log(r"(\S+) info: published plan 3 ")[1]
        seconds = time.time() - datetime.fromisoformat(published).timestamp()
        for client in clients:
            client.close()
    yield (f"{HELD_POLLS:,} held polls, for {nodes:,} tables of {capacity} names",
           f"{more:.0f} MB more, all answered in {seconds:.2f} s", "150 MB, 2 s",
           verdict(more < 150 and seconds <= 2))


def held() -> Iterator[Row]:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 2 * HELD_POLLS), most))
    yield from hold_polls(200, 250)
    yield from hold_polls(HELD_POLLS, 50)


def cost_of(topology: str | None, method: str, path: str, body: str) -> tuple[float, float]:
    with new_daemon(topology) as daemon:
        before = memory_mb(daemon.process.pid, "VmRSS")
        start = time.perf_counter()
        daemon.request(method, path, body)
        daemon.demand("/any")
        return time.perf_counter() - start, memory_mb(daemon.process.pid, "VmHWM") - before


def growth() -> Iterator[Row]:
    topology = network(200, 250)
    routers = router_ids(topology)

    def bulk(rows: int) -> str:
        return "router,name,count\n" + "".join(
            f"{routers[row % 200]},/videos/{row // 7}.mp4,{1 + row % 9}\n" for row in range(rows))

    def report(form: str, names: int) -> tuple[float, float]:
        return cost_of(topology, "POST", f"/v1/routers/{routers[0]}/reports",
                       report_body(form, range(names)))

    inputs: list[tuple[str, int, Callable[[int], tuple[float, float]]]] = [
        ("A topology of {} nodes", 1000,
         lambda nodes: cost_of(None, "PUT", "/v1/topology", network(nodes, 100))),
        ("A JSON report of {} names", 100_000, lambda names: report("JSON", names)),
        ("A CSV report of {} names", 100_000, lambda names: report("CSV", names)),
        ("A demand file of {} rows", 500_000,
         lambda rows: cost_of(topology, "POST", "/v1/reports", bulk(rows)))]
    for title, size, cost in inputs:
        (seconds, mb), (more_seconds, more_mb) = (
            sorted(cost(times * size) for _ in range(3))[1] for times in (1, 10))
        yield (title.format(f"{size:,} and {10 * size:,}"),
               f"{seconds:.2f} and {more_seconds:.2f} s, {mb:.0f} and {more_mb:.0f} MB",
               "in step: at most 15 times",
               verdict(more_seconds <= 15 * seconds and more_mb <= 15 * mb))


def main() -> None:
    parts = {part.__name__: part for part in (polls, ingest, busy, held, growth)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    print_table(["Work", "Measured", "Target", ""],
                [row for name in sys.argv[1:] or parts for row in parts[name]()])


if __name__ == "__main__":
    main()
